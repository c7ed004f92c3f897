using System.Buffers;

namespace VdeSat.Modem.Dsp;

/// <summary>
/// Working memory from a pool, so that a receiver for every link holds no more than one burst needs. It starts dirty.
/// </summary>
internal readonly struct Scratch<T>(int length) : IDisposable
{
    private const int LargeLength = 1 << 14;

    // The shared pool keeps an array of each size for every thread that has used one, which for whole bursts is too much.
    private static readonly ArrayPool<T> Large = new BestFitPool<T>();

    private readonly T[] _array = PoolFor(length).Rent(length);

    public Span<T> Span => _array.AsSpan(0, length);

    public Memory<T> Memory => _array.AsMemory(0, length);

    public void Dispose() => PoolFor(length).Return(_array);

    private static ArrayPool<T> PoolFor(int length) => length < LargeLength ? ArrayPool<T>.Shared : Large;
}
