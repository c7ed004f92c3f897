using System.Numerics.Tensors;
using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>A decoded burst.</summary>
/// <param name="Despreader">Its link and code.</param>
/// <param name="Payload">Without CRC.</param>
/// <param name="Sync">Its timing and carrier.</param>
/// <param name="Power">Its mean, on the scale of the samples.</param>
/// <param name="EsN0Db">Against the noise and whatever has not been cancelled.</param>
/// <param name="Symbols">Those kept for a constellation plot.</param>
internal sealed record DecodedBurst(Despreader Despreader, byte[] Payload, BurstSync Sync, double Power, double EsN0Db, Iq[] Symbols)
{
    /// <summary>Kept on the links whose bursts may overlap, so that it can be put back and fitted again.</summary>
    public Subtracted? Subtracted { get; init; }

    /// <summary>What the burst showed of its padding, to a receiver that looks for readings.</summary>
    public PaddingOrder? ShownPadding { get; init; }

    /// <summary>Likewise of its 8-PSK map.</summary>
    public Psk8Map? ShownMap { get; init; }

    /// <summary>Whether an overlapping burst has been cancelled since this one was.</summary>
    public bool IsStale { get; set; }

    public bool Overlaps(BurstFormat format, in BurstSync other) =>
        other.Start < Sync.SampleAt(Despreader.Format.Waveform.Chips) && Sync.Start < other.SampleAt(format.Waveform.Chips);

    /// <summary>What cancellation leaves of a very strong burst still looks like it, at its own start and at those of its echoes.</summary>
    public bool MayHaveLeft(BurstFormat format, in Alignment other) =>
        other.Power < Power / 1000 && Overlaps(format, other.Sync) && SharesCarrier(other.Sync);

    /// <summary>Whether something is on this burst's carrier, as far as a syncword can tell.</summary>
    private bool SharesCarrier(in BurstSync other) =>
        Math.Abs(other.FrequencyHz - Sync.FrequencyHz)
            < (1 / Despreader.Format.PreambleS) + Math.Abs(Sync.DriftHzPerS * Despreader.Format.DurationS);

    /// <summary>
    /// Whether another burst is only this one again: what cancellation left of it, or an echo from a filter or the sea. Two satellites
    /// may well send the same payload with the same code, but not at the same instant and carrier, nor so far apart in power.
    /// </summary>
    public bool IsEchoedBy(DecodedBurst other) =>
        other.Despreader == Despreader && Overlaps(Despreader.Format, other.Sync) && other.Payload.AsSpan().SequenceEqual(Payload)
        && (SharesCarrier(other.Sync)
            ? StartsWith(other) || other.Power < Power / 30
            : other.Power < Power / 1000);

    /// <summary>
    /// Counts the cancelling of this burst's residue as part of its own, so that a refit puts both back. Otherwise the errors of the
    /// residue's fit would stay in the samples for good.
    /// </summary>
    public void Absorb(DecodedBurst echo)
    {
        if (Subtracted is { } own && echo.Subtracted is { } residue && StartsWith(echo))
        {
            long first = Math.Max(own.First, residue.First);
            Span<float> sum = IqVector.Floats(own.Signal[(int)(first - own.First)..]);
            Span<float> part = IqVector.Floats(residue.Signal[(int)(first - residue.First)..]);
            int count = Math.Min(sum.Length, part.Length);
            TensorPrimitives.Add(sum[..count], part[..count], sum[..count]);
        }
    }

    private bool StartsWith(DecodedBurst other) => Math.Abs(other.Sync.Start - Sync.Start) < 4 * Sync.SamplesPerChip;
}
