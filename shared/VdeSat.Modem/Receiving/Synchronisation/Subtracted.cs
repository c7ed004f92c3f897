using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>A copy of what was taken from the samples, in pooled memory.</summary>
internal sealed class Subtracted : IDisposable
{
    private Scratch<Iq>? _signal;

    public Subtracted(long first, ReadOnlySpan<Iq> signal)
    {
        First = first;
        _signal = new Scratch<Iq>(signal.Length);
        signal.CopyTo(Signal);
    }

    /// <summary>The number of its first sample.</summary>
    public long First { get; }

    public Span<Iq> Signal => (_signal ?? throw new ObjectDisposedException(nameof(Subtracted))).Span;

    public void Dispose()
    {
        _signal?.Dispose();
        _signal = null;
    }
}
