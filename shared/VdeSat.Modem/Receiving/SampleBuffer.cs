using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Modem.Cleaning;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// The part of a stream that the receiver is working on, addressed by sample number. Outside it the stream reads as zeros.
/// It also keeps what the cleaning took out, so that a stretch can be cleaned again once more is known of the bursts in it.
/// </summary>
/// <param name="wanted">The most samples wanted at once, if known, so that the buffer never has to grow.</param>
internal sealed class SampleBuffer(int wanted = 0)
{
    /// <summary>Larger samples are damage, and would overflow the sums of powers.</summary>
    private const float MaxPower = 1e26f;

    /// <summary>Samples that are no longer wanted stay until they are one in so many.</summary>
    private const int SlackParts = 8;

    private const float NotableShare = 0.05f;

    private Iq[] _samples = new Iq[wanted + (wanted / (SlackParts - 1))];
    private int _count;

    // Beside the samples, and as long, once anything has been taken out. It is zero from _removedEnd on.
    private Iq[] _removed = [];
    private long _removedEnd = long.MinValue;

    /// <summary>What <see cref="Clean"/> uses. Without one, the samples stay as they come.</summary>
    public InterferenceCleaner? Cleaner { get; set; }

    /// <summary>The samples of which these are a filtered view, or else these. Bursts are fitted to them, and cancelled there.</summary>
    public SampleBuffer Source { get => field ?? this; set; }

    public long First { get; private set; }

    public long End => First + _count;

    public void Reset(long first)
    {
        Removed(First, _count).Clear();
        (First, _count, _removedEnd) = (first, 0, long.MinValue);
    }

    /// <summary>Adds samples, with zeros for any that are not numbers.</summary>
    public void Append(ReadOnlySpan<Iq> samples)
    {
        if (_count + samples.Length > _samples.Length)
        {
            Array.Resize(ref _samples, Math.Max(_count + samples.Length, _samples.Length * 3 / 2));
            Array.Resize(ref _removed, _removed.Length == 0 ? 0 : _samples.Length);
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
            Span<Iq> removed = Removed(First, _count);
            int kept = Math.Max(removed.Length - dropped, 0);
            removed[^kept..].CopyTo(removed);
            removed[kept..].Clear();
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

    /// <summary>Reads the samples with their interference back in them.</summary>
    public void ReadUncleaned(long first, Span<Iq> samples)
    {
        Read(first, samples);
        Span<float> removed = IqVector.Floats(Removed(first, samples.Length));
        Span<float> sum = IqVector.Floats(samples[(int)Math.Clamp(First - first, 0, samples.Length)..])[..removed.Length];
        TensorPrimitives.Add(sum, removed, sum);
    }

    /// <summary>Cleans the samples from one to before another, afresh.</summary>
    public void Clean(long from, long to, InterferenceLog? log = null) => Cleaner?.Clean(this, from, to, log);

    /// <summary>Whether the cleaning has taken enough from the samples between two to have harmed a burst there.</summary>
    public bool HasInterference(double from, double to)
    {
        int count = (int)(to - from) + 1;
        float removed = IqVector.Energy(Removed((long)from, count));
        return removed > 0 && removed > NotableShare * IqVector.Energy(Held((long)from, count, out _));
    }

    /// <summary>Puts cleaned samples in the place of some that are held.</summary>
    public void Replace(long first, ReadOnlySpan<Iq> cleaned)
    {
        Array.Resize(ref _removed, _samples.Length);
        _removedEnd = Math.Max(_removedEnd, first + cleaned.Length);
        Span<float> held = IqVector.Floats(Held(first, cleaned.Length, out _)), removed = IqVector.Floats(Removed(first, cleaned.Length));
        TensorPrimitives.Add(removed, held, removed);
        TensorPrimitives.Subtract(removed, IqVector.Floats(cleaned), removed);
        IqVector.Floats(cleaned).CopyTo(held);
    }

    /// <summary>Goes back to what <see cref="ReadUncleaned"/> gave, and cleans that afresh.</summary>
    public void Rewind(long first, ReadOnlySpan<Iq> uncleaned)
    {
        Span<Iq> held = Held(first, uncleaned.Length, out int skipped);
        uncleaned.Slice(skipped, held.Length).CopyTo(held);
        Removed(first, uncleaned.Length).Clear();
        Clean(first, first + uncleaned.Length);
    }

    /// <summary>Puts back whatever was taken from some samples.</summary>
    public void Restore(long first, int count)
    {
        Span<float> removed = IqVector.Floats(Removed(first, count));
        Span<float> held = IqVector.Floats(Held(first, count, out _))[..removed.Length];
        TensorPrimitives.Add(held, removed, held);
        removed.Clear();
    }

    /// <summary>Whether a sample is blanked, or not held.</summary>
    public bool IsBlank(long sample) => sample < First || sample >= End || _samples[sample - First] == default;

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

    public void Blank(double from, double to)
    {
        Held((long)from, (int)(to - from) + 1, out _).Clear();
        Removed((long)from, (int)(to - from) + 1).Clear();
    }

    /// <summary>What was taken from those of some samples that are held, as far as anything was.</summary>
    private Span<Iq> Removed(long first, int count)
    {
        (long from, long to) = (Math.Max(first, First), Math.Min(first + count, _removedEnd));
        return from < to ? _removed.AsSpan((int)(from - First), (int)(to - from)) : [];
    }

    private Span<Iq> Held(long first, int count, out int skipped)
    {
        skipped = (int)Math.Clamp(First - first, 0, count);
        int from = (int)Math.Clamp(first - First, 0, _count);
        return _samples.AsSpan(from, Math.Min(count - skipped, _count - from));
    }
}
