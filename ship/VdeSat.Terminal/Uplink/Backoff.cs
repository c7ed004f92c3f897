using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>The pauses between tries on the RAC: three retries (Annex 5 §3.14), each after twice the pause, and then a long rest.</summary>
internal sealed class Backoff
{
    private const int Retries = 3;
    private const int RestSubframes = 9;
    private const int SamePassSlots = 3 * Slot.PerFrame;

    private SatelliteTrack? _satellite;
    private int _tries;

    /// <summary>The first slot for another try.</summary>
    public long Until { get; private set; }

    public void NoteTry(SatelliteTrack satellite, long now)
    {
        // Another satellite, or another pass, owes nothing to the last one's silence.
        _tries = satellite == _satellite && now - Until < SamePassSlots ? _tries % (Retries + 1) : 0;
        _satellite = satellite;
        Until = now + (LinkRules.SubframeSlots * (_tries < Retries ? 1 << _tries : RestSubframes));
        _tries++;
    }

    public void Reset() => (_satellite, Until, _tries) = (null, 0, 0);
}
