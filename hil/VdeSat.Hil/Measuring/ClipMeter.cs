using System.Runtime.InteropServices;
using VdeSat.Modem;

namespace VdeSat.Hil.Measuring;

/// <summary>
/// Watches samples as they were captured for values that pile up at the largest one, as they do where a converter ran out of range.
/// That need not be the file's full scale: a 12-bit radio may be recorded in 16 bits, or as floats.
/// </summary>
/// <param name="step">The difference between neighbouring values, or zero for floats.</param>
internal sealed class ClipMeter(float step)
{
    private const int PieceValues = 512;

    // A recording that was scaled to fit touches full scale once or twice.
    private const int FewestClipped = 3;

    // The peaks of a constant envelope crowd too, but by less than twice what lies in the wider band just below.
    private const int PileRatio = 3;
    private const float PeakBand = 0.001f;

    private readonly Queue<Piece> _pieces = [];
    private long _values;

    public void Add(ReadOnlySpan<Iq> samples)
    {
        for (ReadOnlySpan<float> rest = MemoryMarshal.Cast<Iq, float>(samples); !rest.IsEmpty;)
        {
            ReadOnlySpan<float> values = rest[..Math.Min(rest.Length, PieceValues)];
            float peak = Math.Abs(System.Numerics.Tensors.TensorPrimitives.MaxMagnitude(values));
            (int atPeak, int below) = (0, 0);
            foreach (float value in values)
            {
                atPeak += IsAt(Math.Abs(value), peak) ? 1 : 0;
                below += IsJustBelow(Math.Abs(value), peak) ? 1 : 0;
            }

            _pieces.Enqueue(new Piece(_values / 2, values.Length, peak, atPeak, below));
            _values += values.Length;
            rest = rest[values.Length..];
        }
    }

    /// <summary>Forgets what came before a sample.</summary>
    public void Drop(long before)
    {
        while (_pieces.TryPeek(out Piece piece) && piece.First + PieceValues < before)
        {
            _pieces.Dequeue();
        }
    }

    /// <summary>The share of I and Q values that are clipped between two samples.</summary>
    public double Share(long from, long to)
    {
        Piece[] pieces = [.. _pieces.Where(piece => piece.First + (piece.Values / 2) > from && piece.First < to)];
        float peak = pieces.Select(piece => piece.Peak).DefaultIfEmpty().Max();
        int atPeak = pieces.Where(piece => IsAt(piece.Peak, peak)).Sum(piece => piece.AtPeak);
        int below = pieces.Where(piece => IsAt(piece.Peak, peak)).Sum(piece => piece.JustBelow)
            + pieces.Where(piece => IsJustBelow(piece.Peak, peak)).Sum(piece => piece.AtPeak + piece.JustBelow);
        bool atFullScale = step > 0 && IsAt(peak, 1);
        bool clipped = peak > 0 && (atFullScale ? atPeak >= FewestClipped : atPeak > PileRatio * (below + FewestClipped));
        return clipped ? (double)atPeak / pieces.Sum(piece => piece.Values) : 0;
    }

    // The two rails of an integer differ by a step.
    private float Band(float peak) => Math.Max(1.01f * step, PeakBand * peak);

    private bool IsAt(float value, float peak) => value >= peak - Band(peak);

    private bool IsJustBelow(float value, float peak) => !IsAt(value, peak) && value >= peak - (4 * Band(peak));

    private readonly record struct Piece(long First, int Values, float Peak, int AtPeak, int JustBelow);
}
