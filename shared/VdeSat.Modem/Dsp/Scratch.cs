using System.Buffers;

namespace VdeSat.Modem.Dsp;

/// <summary>
/// Working memory from the shared pool, so that a receiver for every link holds no more than one burst needs. It starts dirty.
/// </summary>
internal readonly struct Scratch<T>(int length) : IDisposable
{
    private readonly T[] _array = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => _array.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(_array);
}
