using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Receiving;

namespace VdeSat.Monitor;

/// <summary>Notices when every burst lies at the edge of the frequency search, which means that others probably lie beyond it.</summary>
internal sealed class SearchEdge(double? maxOffsetHz)
{
    private const double EdgeShare = 0.9;

    // What to add to the furthest offset seen: Doppler may carry the next burst across its whole range.
    private const double RoomHz = 7500;

    private double _furthestHz;
    private bool _anyInside;

    public void Add(ReceivedBurst burst)
    {
        _anyInside |= Math.Abs(burst.FrequencyOffsetHz) < EdgeShare * (maxOffsetHz ?? SearchBand.DefaultOffsetHz(Waveform.For(burst.Link)));
        if (Math.Abs(burst.FrequencyOffsetHz) > Math.Abs(_furthestHz))
        {
            _furthestHz = burst.FrequencyOffsetHz;
        }
    }

    public IEnumerable<string> Advice()
    {
        double widerHz = Math.Min(Math.Ceiling((Math.Abs(_furthestHz) + RoomHz) / 1000) * 1000, ReceiverOptions.OffsetLimitHz);
        return _anyInside || _furthestHz == 0 || widerHz <= maxOffsetHz
            ? []
            :
            [
                $"seen: every burst lies at the edge of the search, up to {_furthestHz / 1000:+0.0;-0.0} kHz off, so others may be missed",
                $"try: --max-offset {widerHz:0}, or correct the radio's oscillator",
            ];
    }
}
