using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// The part of a stream that the receiver is working on, addressed by sample number. Outside it the stream reads as zeros.
/// </summary>
/// <param name="wanted">The most samples wanted at once, if known, so that the buffer never has to grow.</param>
internal sealed class SampleBuffer(int wanted = 0)
{
    /// <summary>Larger samples are damage, and would overflow the sums of powers.</summary>
    private const float MaxPower = 1e26f;

    /// <summary>Samples that are no longer wanted stay until they are one in so many.</summary>
    private const int SlackParts = 8;

    private Iq[] _samples = new Iq[wanted + (wanted / (SlackParts - 1))];
    private int _count;

    public long First { get; private set; }

    public long End => First + _count;

    public void Reset(long first)
    {
        First = first;
        _count = 0;
    }

    /// <summary>Adds samples, with zeros for any that are not numbers.</summary>
    public void Append(ReadOnlySpan<Iq> samples)
    {
        if (_count + samples.Length > _samples.Length)
        {
            Array.Resize(ref _samples, Math.Max(_count + samples.Length, _samples.Length * 3 / 2));
        }

        Span<Iq> added = _samples.AsSpan(_count, samples.Length);
        samples.CopyTo(added);
        _count += samples.Length;
        if (!(IqVector.Energy(added) < MaxPower))
        {
            foreach (ref Iq sample in added)
            {
                if (float.IsNaN(sample.Power) || sample.Power >= MaxPower)
                {
                    sample = default;
                }
            }
        }
    }

    /// <summary>Lets go of the samples before one, once they are enough to be worth moving the rest.</summary>
    public void DropBefore(long first)
    {
        int dropped = (int)Math.Clamp(first - First, 0, _count);
        if (dropped > _count / SlackParts)
        {
            _count -= dropped;
            First += dropped;
            Array.Copy(_samples, dropped, _samples, 0, _count);
        }
    }

    public void Read(long first, Span<Iq> samples)
    {
        Span<Iq> held = Held(first, samples.Length, out int skipped);
        samples[..skipped].Clear();
        held.CopyTo(samples[skipped..]);
        samples[(skipped + held.Length)..].Clear();
    }

    /// <summary>The share of the samples from one to another that are held, and not blanked.</summary>
    public double LiveShare(double from, double to)
    {
        int count = (int)(to - from) + 1;
        Span<long> held = MemoryMarshal.Cast<Iq, long>(Held((long)from, count, out _));
        return (double)(held.Length - held.Count(0)) / count;
    }

    /// <summary>Adds a signal times a gain, except where the stream is blanked: there the signal is zeroed instead.</summary>
    public void Add(long first, Span<Iq> signal, float gain)
    {
        Span<Iq> held = Held(first, signal.Length, out int skipped);
        signal = signal.Slice(skipped, held.Length);
        IqVector.ZeroWhereZero(signal, held);
        TensorPrimitives.MultiplyAdd(IqVector.Floats(signal), gain, IqVector.Floats(held), IqVector.Floats(held));
    }

    public void Blank(double from, double to) => Held((long)from, (int)(to - from) + 1, out _).Clear();

    private Span<Iq> Held(long first, int count, out int skipped)
    {
        skipped = (int)Math.Clamp(First - first, 0, count);
        int from = (int)Math.Clamp(first - First, 0, _count);
        return _samples.AsSpan(from, Math.Min(count - skipped, _count - from));
    }
}
