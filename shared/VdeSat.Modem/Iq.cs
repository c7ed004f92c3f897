using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace VdeSat.Modem;

/// <summary>One complex baseband sample, laid out as <c>cf32</c>.</summary>
/// <param name="I">The in-phase part.</param>
/// <param name="Q">The quadrature part.</param>
[StructLayout(LayoutKind.Sequential)]
public readonly record struct Iq(float I, float Q)
{
    /// <summary>The squared magnitude.</summary>
    public float Power => (I * I) + (Q * Q);

    /// <summary>The angle in radians.</summary>
    public float Phase => MathF.Atan2(Q, I);

    /// <summary>The unit phasor at an angle in radians.</summary>
    public static Iq FromPhase(double radians)
    {
        (double sin, double cos) = Math.SinCos(radians);
        return new((float)cos, (float)sin);
    }

    /// <summary>The complex conjugate.</summary>
    public Iq Conjugate() => new(I, -Q);

    /// <summary>The sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator +(Iq a, Iq b) => new(a.I + b.I, a.Q + b.Q);

    /// <summary>The difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator -(Iq a, Iq b) => new(a.I - b.I, a.Q - b.Q);

    /// <summary>The complex product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator *(Iq a, Iq b) => new((a.I * b.I) - (a.Q * b.Q), (a.I * b.Q) + (a.Q * b.I));

    /// <summary>The sample scaled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator *(Iq a, float gain) => new(a.I * gain, a.Q * gain);

    /// <summary>Both parts.</summary>
    public override string ToString() => FormattableString.Invariant($"({I}, {Q})");
}
