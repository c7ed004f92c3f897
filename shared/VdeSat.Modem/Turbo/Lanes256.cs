using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace VdeSat.Modem.Turbo;

/// <summary>16 lanes: AVX2.</summary>
internal readonly unsafe struct Lanes256 : ILanes<Vector256<ushort>>
{
    public static int Count => Vector256<ushort>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> All(short value) => Vector256.Create(value).AsUInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> Load(short* source) => Vector256.Load((ushort*)source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector256<ushort> value, short* destination) => value.Store((ushort*)destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> Add(Vector256<ushort> a, Vector256<ushort> b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> Subtract(Vector256<ushort> a, Vector256<ushort> b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> MaxUnsigned(Vector256<ushort> a, Vector256<ushort> b) => Vector256.Max(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> MeanUnsigned(Vector256<ushort> a, Vector256<ushort> b) =>
        Avx2.IsSupported ? Avx2.Average(a, b) : (a | b) - ((a ^ b) >> 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> Clamp(Vector256<ushort> value, Vector256<ushort> low, Vector256<ushort> high) =>
        Vector256.Min(Vector256.Max(value.AsInt16(), low.AsInt16()), high.AsInt16()).AsUInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ushort> Margin(Vector256<ushort> least, Vector256<ushort> before, Vector256<ushort> after)
    {
        if (Avx2.IsSupported)
        {
            return Vector256.Min(least.AsInt16(), Avx2.Sign(after.AsInt16(), before.AsInt16())).AsUInt16();
        }

        return Vector256.Min(least.AsInt16(), Vector256.Abs(after.AsInt16()) ^ ((before ^ after).AsInt16() >> 15)).AsUInt16();
    }
}
