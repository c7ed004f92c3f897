namespace VdeSat.Codec;

/// <summary>
/// Every value that a symbol or a chip can take (Annex 2 §1.2.9, D4), as a one-byte point. Points 0 to 7 lie on the unit circle
/// at multiples of 45°, and points 8 to 23 are 16-QAM. Points 24 to 31, at odd multiples of 22.5°, serve an offset <see cref="Psk8Map"/>.
/// </summary>
public static class Constellation
{
    /// <summary>The number of points that the default readings use.</summary>
    public const int Points = 24;

    /// <summary>The number of points that any readings use.</summary>
    public const int AllPoints = FirstOffsetPoint + Psk8Map.Size;

    internal const int FirstOffsetPoint = Points;

    private const int FirstQamPoint = 8;
    private const double Diagonal = 0.70710678118654752;
    private const double OffsetCosine = 0.92387953251128676;
    private const double OffsetSine = 0.38268343236508977;
    private const double QamStep = 0.31622776601683793;

    private static readonly byte[] QpskPoints = [5, 3, 7, 1];

    // The standard's figure for 8-PSK is missing from our text, so this table is a guess (D4). It is the only copy.
    private static readonly byte[] Psk8Points = [1, 0, 4, 5, 2, 7, 3, 6];

    /// <summary>The point for a symbol's bits, the first of them most significant, at a position in the burst.</summary>
    public static int Point(Modulation modulation, int bits, int position) => modulation switch
    {
        Modulation.Bpsk => bits == 1 ? 0 : 4,
        Modulation.Qpsk => QpskPoints[bits],
        Modulation.Pi4Qpsk => QpskPoints[bits] - (position & 1),
        Modulation.Psk8 => Psk8Points[bits],
        _ => FirstQamPoint + bits,
    };

    /// <summary>The in-phase part of a point. Each modulation has unit mean power.</summary>
    public static double I(int point) => point switch
    {
        < FirstQamPoint => Cosine(point),
        < FirstOffsetPoint => QamLevel((point - FirstQamPoint) >> 2),
        _ => (I(point - FirstOffsetPoint) * OffsetCosine) - (Q(point - FirstOffsetPoint) * OffsetSine),
    };

    /// <summary>The quadrature part of a point.</summary>
    public static double Q(int point) => point switch
    {
        < FirstQamPoint => Cosine((point + 6) & 7),
        < FirstOffsetPoint => QamLevel(point & 3),
        _ => (I(point - FirstOffsetPoint) * OffsetSine) + (Q(point - FirstOffsetPoint) * OffsetCosine),
    };

    private static double Cosine(int eighths) => eighths switch
    {
        0 => 1,
        1 or 7 => Diagonal,
        3 or 5 => -Diagonal,
        4 => -1,
        _ => 0,
    };

    private static double QamLevel(int grayBits) => ((2 * (grayBits ^ (grayBits >> 1))) - 3) * QamStep;
}
