using System.Numerics.Tensors;
using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>Demaps and decodes one link's symbols under a reading of the padding (D2) and of 8-PSK (D4), and weighs the others.</summary>
internal sealed class ReadingDecoder(BurstFormat format, SymbolChannel channel)
{
    /// <summary>Enough for the right map to stand out at any level at which it would decode.</summary>
    private const int ScreeningIterations = 2;

    /// <summary>A map that shares most of its bits with the right one may screen better, so the runners-up are tried too.</summary>
    private const int ShortlistedMaps = 3;

    /// <summary>The log of the odds, about 20,000 to 1, at which one burst is taken to show the order of its padding.</summary>
    private const float ConvincingEvidence = 10;

    private readonly BurstDecoder _decoder = new(format.Waveform);
    private readonly bool _hasPadding = PaddingSwap.Concerns(format.Waveform);
    private readonly bool _isPsk8 = format.Waveform.Modulation == Modulation.Psk8;

    /// <summary>The soft values of the channel bits.</summary>
    public float[] Llrs { get; } = new float[format.Waveform.ChannelBits];

    /// <summary>The best guess of the last decoding.</summary>
    public byte[] Payload { get; } = new byte[format.Waveform.PayloadBytes];

    public Readings Readings { get; private set; }

    /// <summary>Whether the link can be read in more than one way.</summary>
    public bool HasOtherReadings => _hasPadding || _isPsk8;

    /// <summary>The map in use, on the links that have one.</summary>
    public Psk8Map? Map => _isPsk8 ? Readings.Psk8 : null;

    private PaddingSwap Swap => field ??= new(format.Waveform);

    private bool IsSwapped => _hasPadding && Readings.Padding == PaddingOrder.BeforeTail;

    public void Use(Readings readings)
    {
        if (_isPsk8 && readings.Psk8 != Readings.Psk8)
        {
            channel.Points = BurstFormat.PointsOf(readings.Psk8);
        }

        Readings = readings;
    }

    /// <summary>Decodes the symbols as the channel is now estimated, and says whether the payload passed its checks.</summary>
    public bool Decode(int maxIterations = BurstDecoder.DefaultIterations)
    {
        channel.Demap(Llrs);
        return DecodeLlrs(maxIterations);
    }

    /// <summary>The same, from soft values that are already in <see cref="Llrs"/>.</summary>
    public bool DecodeLlrs(int maxIterations = BurstDecoder.DefaultIterations)
    {
        if (IsSwapped)
        {
            Swap.ToDecoder(Llrs);
        }

        return _decoder.TryDecode(Llrs, Payload, maxIterations)
            && (format.Waveform.CrcBits == 32 || CodewordCheck.Passes(format.Waveform, Payload, Llrs));
    }

    /// <summary>Gives the channel what the last decoding made of each bit.</summary>
    public void FeedBack()
    {
        _decoder.GetPosteriors(Llrs);
        if (IsSwapped)
        {
            Swap.ToChannel(Llrs);
        }

        channel.Believe(Llrs);
    }

    /// <summary>The readings worth a full try on a burst that failed under the present one, the likeliest first.</summary>
    public List<Readings> Alternatives()
    {
        Readings failed = Readings;
        PaddingOrder other = failed.Padding == PaddingOrder.AfterTail ? PaddingOrder.BeforeTail : PaddingOrder.AfterTail;
        Psk8Map[] maps = _isPsk8 ? [.. GrayMaps.All.Union([failed.Psk8]).OrderByDescending(Screen).Take(ShortlistedMaps)] : [failed.Psk8];
        var alternatives = new List<Readings>();
        foreach (Psk8Map map in maps)
        {
            if (map != failed.Psk8)
            {
                alternatives.Add(failed with { Psk8 = map });
            }

            if (_hasPadding)
            {
                alternatives.Add(failed with { Psk8 = map, Padding = other });
            }
        }

        return alternatives;
    }

    /// <summary>
    /// The order of padding that the burst just decoded shows, if it shows one. A good CRC does not tell: the turbo code often
    /// corrects a misplaced tail. So the received bits are held against both orders.
    /// </summary>
    public PaddingOrder? ShownPadding()
    {
        if (!_hasPadding)
        {
            return null;
        }

        channel.Demap(Llrs);
        return Swap.Evidence(format.Waveform, Payload, Llrs) switch
        {
            > ConvincingEvidence => PaddingOrder.BeforeTail,
            < -ConvincingEvidence => PaddingOrder.AfterTail,
            _ => null,
        };
    }

    /// <summary>How sure the decoder grows in its first iterations. Under a wrong map it learns next to nothing.</summary>
    private float Screen(Psk8Map map)
    {
        Use(Readings with { Psk8 = map });
        if (Decode(ScreeningIterations))
        {
            return float.MaxValue;
        }

        _decoder.GetPosteriors(Llrs);
        return TensorPrimitives.SumOfMagnitudes<float>(Llrs);
    }
}
