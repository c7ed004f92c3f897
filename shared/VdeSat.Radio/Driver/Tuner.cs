using VdeSat.Codec;

namespace VdeSat.Radio.Driver;

/// <summary>
/// Keeps a stream tuned beside the channel in use, clear of the spike at 0 Hz. It moves to a channel outside its band only when
/// the band has been out of use for a frame.
/// </summary>
public sealed class Tuner
{
    public const double DownlinkHz = 161_912_500;
    public const double UplinkHz = 157_312_500;

    // The two VDES bands with the ASM channels, and the share of the sample rate that a device's filters leave flat.
    private const double LowestHz = 157_125_000;
    private const double HighestHz = 162_025_000;
    private const double FlatShare = 0.85;

    private readonly IRadioStream _stream;
    private Slot _lastUsed;

    public Tuner(IRadioStream stream, double carrierHz, Slot lastUsed)
    {
        _stream = stream;
        _lastUsed = lastUsed;
        stream.Tune(CentreFor(carrierHz, stream.RateHz));
    }

    /// <summary>Where to tune for a carrier: above it, or between the bands if the rate spans both.</summary>
    public static double CentreFor(double carrierHz, double rateHz) =>
        rateHz * FlatShare >= HighestHz - LowestHz && carrierHz is >= LowestHz and <= HighestHz
            ? (LowestHz + HighestHz) / 2
            : carrierHz + OffsetHz(rateHz);

    public static double OffsetHz(double rateHz) => Math.Round(Math.Min(rateHz * 0.22, 175_000));

    /// <summary>Whether a channel lies in the band. If so, the band is in use.</summary>
    public bool Use(double carrierHz, double bandwidthHz, Slot slot)
    {
        bool covered = Math.Abs(carrierHz - _stream.CentreHz) + (bandwidthHz / 2) <= _stream.RateHz * FlatShare / 2;
        if (covered)
        {
            _lastUsed = slot;
        }

        return covered;
    }

    public bool MayMove(Slot slot) => slot - _lastUsed > Slot.PerFrame;

    public void Move(double carrierHz, Slot slot)
    {
        _lastUsed = slot;
        _stream.Tune(CentreFor(carrierHz, _stream.RateHz));
    }
}
