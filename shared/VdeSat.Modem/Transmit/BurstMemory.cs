using VdeSat.Modem.Dsp;

namespace VdeSat.Modem;

/// <summary>
/// Pooled memory for a burst that is soon done with. A long burst takes megabytes, which the runtime would let pile up as garbage.
/// The burst must not be read once this is disposed.
/// </summary>
internal sealed class BurstMemory : IDisposable
{
    private readonly List<IDisposable> _rented = [];

    /// <summary>The memory starts dirty.</summary>
    public Memory<T> Rent<T>(int length)
    {
        var scratch = new Scratch<T>(length);
        _rented.Add(scratch);
        return scratch.Memory;
    }

    public void Dispose()
    {
        _rented.ForEach(scratch => scratch.Dispose());
        _rented.Clear();
    }
}
