using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Terminal;

/// <summary>The ship's one transmitter, during a step.</summary>
internal sealed class Transceiver
{
    /// <summary>M.2092-1, at full power (Annex 5 Table 71).</summary>
    public const int Capabilities = 0x10;

    private List<Transmission> _bursts = [];
    private long _freeAt;

    /// <summary>The slot of the latest step.</summary>
    public long Now { get; private set; }

    public static Waveform DownlinkSignalling { get; } = Waveform.For(LinkId.DownlinkSignalling);

    public static Waveform UplinkSignalling { get; } = Waveform.For(LinkId.UplinkSignalling);

    public bool IsFree => Now >= _freeAt;

    public void Begin(long slot, List<Transmission> bursts)
    {
        Now = slot;
        _bursts = bursts;
    }

    /// <summary>Sends a burst in this slot, unless another is still going.</summary>
    public void Send(int carrierHz, Waveform waveform, byte[] payload, double powerDb = 0, bool isRepeat = false)
    {
        if (IsFree)
        {
            _bursts.Add(new(new Slot(Now), carrierHz, waveform.Link, payload) { PowerDb = powerDb, IsRetransmission = isRepeat });
            _freeAt = Now + waveform.Slots;
        }
    }
}
