using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace VdeSat.Modem.Turbo;

/// <summary>32 lanes: AVX-512.</summary>
internal readonly unsafe struct Lanes512 : ILanes<Vector512<ushort>>
{
    public static int Count => Vector512<ushort>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> All(short value) => Vector512.Create(value).AsUInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> Load(short* source) => Vector512.Load((ushort*)source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector512<ushort> value, short* destination) => value.Store((ushort*)destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> Add(Vector512<ushort> a, Vector512<ushort> b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> Subtract(Vector512<ushort> a, Vector512<ushort> b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> MaxUnsigned(Vector512<ushort> a, Vector512<ushort> b) => Vector512.Max(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> MeanUnsigned(Vector512<ushort> a, Vector512<ushort> b) =>
        Avx512BW.IsSupported ? Avx512BW.Average(a, b) : (a | b) - ((a ^ b) >> 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> Clamp(Vector512<ushort> value, Vector512<ushort> low, Vector512<ushort> high) =>
        Vector512.Min(Vector512.Max(value.AsInt16(), low.AsInt16()), high.AsInt16()).AsUInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ushort> Margin(Vector512<ushort> least, Vector512<ushort> before, Vector512<ushort> after) =>
        Vector512.Min(least.AsInt16(), Vector512.Abs(after.AsInt16()) ^ ((before ^ after).AsInt16() >> 15)).AsUInt16();
}
