using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Modem.Dsp;
using VdeSat.Modem.Receiving;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// Takes interference out of a receiver's samples: what is much narrower than a wanted burst, and what is much shorter. Where it finds
/// neither, the samples stay exactly as they were. It keeps nothing from one block to the next.
/// </summary>
internal sealed class InterferenceCleaner
{
    private const int BlockFrames = 8;
    private const int MaxCarriers = 2;

    /// <summary>Pulses hide carriers and carriers hide pulses, so each is estimated again with the other gone.</summary>
    private const int Rounds = 3;

    /// <summary>So many zeros in a row are a gap: a muted receiver, or the end of the samples.</summary>
    private const int GapZeros = 8;

    /// <summary>The channel filter rings for this many samples beside a gap, which would mislead the prediction.</summary>
    private const int BlurredSamples = 14;

    private readonly CleaningBand _band;
    private readonly PulseRemover _pulses;
    private readonly Notch _notch;
    private readonly List<Sighting> _sightings = [];

    public InterferenceCleaner(CleaningBand band)
    {
        _band = band;
        _pulses = new PulseRemover(band, (BlockFrames + 2) * band.FrameSamples);
        _notch = new Notch(band);
    }

    /// <summary>The samples that it reads on either side of those that it cleans.</summary>
    public int Margin => _band.FrameSamples;

    private CarrierTracker Tracker => field ??= new(_band);

    private GapBridge Bridge => field ??= new(_band.FrameSamples / 4);

    /// <summary>Cleans the samples from one to before another, starting afresh from how they were received.</summary>
    /// <param name="samples">The stream.</param>
    /// <param name="from">The first.</param>
    /// <param name="to">One past the last.</param>
    /// <param name="log">Where to note what was found, if anywhere.</param>
    public void Clean(SampleBuffer samples, long from, long to, InterferenceLog? log)
    {
        (from, to) = (Math.Max(from, samples.First), Math.Min(to, samples.End));
        for (long blocks = (to - from + (BlockFrames * Margin) - 1) / (BlockFrames * Margin); blocks > 0; blocks--)
        {
            int count = (int)((to - from) / blocks);
            CleanBlock(samples, from, count, log);
            from += count;
        }
    }

    /// <summary>Marks each run of zeros, and the samples beside it.</summary>
    private static void MarkGaps(ReadOnlySpan<Iq> block, Span<bool> isGap)
    {
        ReadOnlySpan<long> pairs = MemoryMarshal.Cast<Iq, long>(block);
        isGap.Clear();
        for (int to = 0; pairs[to..].IndexOf(0) is >= 0 and int distance;)
        {
            int from = to + distance;
            int zeros = pairs[from..].IndexOfAnyExcept(0);
            to = zeros < 0 ? pairs.Length : from + zeros;
            if (to - from >= GapZeros)
            {
                isGap[Math.Max(from - BlurredSamples, 0)..Math.Min(to + BlurredSamples, isGap.Length)].Fill(true);
            }
        }
    }

    private static void Subtract(ReadOnlySpan<Iq> samples, ReadOnlySpan<Iq> part, Span<Iq> rest) =>
        TensorPrimitives.Subtract(IqVector.Floats(samples), IqVector.Floats(part), IqVector.Floats(rest));

    private static void Add(Span<Iq> sum, ReadOnlySpan<Iq> part) =>
        TensorPrimitives.Add(IqVector.Floats(sum), IqVector.Floats(part), IqVector.Floats(sum));

    private void CleanBlock(SampleBuffer samples, long first, int count, InterferenceLog? log)
    {
        int hop = Margin / 2;
        int length = ((count + hop - 1) / hop * hop) + (2 * Margin);
        using var memory = new Scratch<Iq>(2 * length);
        Span<Iq> received = memory.Span[..length], cleaned = memory.Span[length..];
        samples.ReadUncleaned(first - Margin, received);
        float scale = MathF.Sqrt(IqVector.Energy(received) / length);
        _sightings.Clear();
        if (!float.IsNormal(scale))
        {
            return;
        }

        TensorPrimitives.Multiply(IqVector.Floats(received), 1 / scale, IqVector.Floats(received));
        received.CopyTo(cleaned);
        bool hasPulses = _pulses.Remove(cleaned);
        bool hasCarriers = _notch.Sees(cleaned);
        if (hasCarriers)
        {
            RemoveBoth(received, cleaned, hasPulses);
        }

        log?.Add(_band, Margin..(Margin + count), _sightings, _pulses.Pulses);
        if (hasPulses || hasCarriers)
        {
            Span<Iq> wanted = cleaned.Slice(Margin, count);
            TensorPrimitives.Multiply(IqVector.Floats(wanted), scale, IqVector.Floats(wanted));
            IqVector.ZeroWhereZero(wanted, received[Margin..]);
            samples.Replace(first, wanted);
        }
        else
        {
            samples.Restore(first, count);
        }
    }

    /// <param name="received">The block.</param>
    /// <param name="cleaned">The block without its pulses, which becomes the block without carriers too.</param>
    /// <param name="hadPulses">Whether those two differ.</param>
    private void RemoveBoth(ReadOnlySpan<Iq> received, Span<Iq> cleaned, bool hadPulses)
    {
        using var carriers = new Scratch<Iq>(received.Length);
        using var isGap = new Scratch<bool>(received.Length);
        for (int round = 0; round < Rounds; round++)
        {
            MarkGaps(cleaned, isGap.Span);
            if (round > 0)
            {
                Add(cleaned, carriers.Span);
            }

            FindCarriers(cleaned, isGap.Span, carriers.Span);
            Subtract(received, carriers.Span, cleaned);
            IqVector.ZeroWhereZero(cleaned, received);
            bool hasPulses = _pulses.Remove(cleaned);
            if (!hasPulses && !hadPulses)
            {
                return;
            }

            hadPulses = hasPulses;
        }
    }

    /// <summary>Fills <paramref name="carriers"/> with all that is narrow in a block. The block is overwritten.</summary>
    private void FindCarriers(Span<Iq> block, ReadOnlySpan<bool> isGap, Span<Iq> carriers)
    {
        using var found = new Scratch<Iq>(block.Length);
        _sightings.Clear();
        carriers.Clear();
        Bridge.Fill(block, isGap);
        for (int carrier = 0; carrier < MaxCarriers && Tracker.Extract(block, isGap, found.Span, _sightings); carrier++)
        {
            Add(carriers, found.Span);
            Subtract(block, found.Span, block);
            Bridge.Fill(block, isGap);
            if (!_notch.Sees(block))
            {
                return;
            }
        }

        _notch.Extract(block, carriers, _sightings);
    }
}
