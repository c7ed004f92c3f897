using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Channel;
using VdeSat.Modem.Turbo;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>A noisy Link 33 burst at its threshold, decoded with six iterations and no early stop.</summary>
internal sealed class TurboWorkload
{
    private const int Iterations = 6;

    private readonly float[] _llrs;
    private readonly short[] _loaded;
    private readonly byte[] _data;
    private readonly TurboDecoder _turbo;
    private readonly BurstDecoder _decoder;

    public TurboWorkload()
    {
        var waveform = Waveform.For(new LinkId(33));
        byte[] payload = new byte[waveform.PayloadBytes];
        new Random(33).NextBytes(payload);
        Iq[] symbols = new Transmitter().Modulate(waveform.Link, payload).Symbols.ToArray();
        double noise = Math.Pow(10, -waveform.ThresholdEsN0Db / 10);
        new GaussianNoise(33).AddTo(symbols, noise);
        _llrs = [.. symbols.Where((_, position) => waveform.Layout.Role(position) == SymbolRole.Data).Select(s => (float)(4 * s.I / noise))];

        Bits = waveform.BlockBits;
        _data = new byte[Bits / 8];
        _decoder = new BurstDecoder(waveform);
        var map = ChannelMap.For(waveform, TurboLayout.LanesFor(waveform.Turbo!, TurboLayout.WidestLanes));
        _turbo = new TurboDecoder(map.Layout!, blocks: 1);
        _turbo.Reset();
        map.Load(_llrs, _turbo.Memory);
        _loaded = _turbo.Memory.ToArray();

        // The speed of a decoder that gets the wrong answer is worth nothing.
        Iterate();
        if (!_data.AsSpan().StartsWith(payload) || !_decoder.DecodeFixed(_llrs, Iterations).SequenceEqual(payload))
        {
            throw new InvalidOperationException("The turbo decoder gives wrong results on this processor.");
        }
    }

    /// <summary>The information bits in the block.</summary>
    public int Bits { get; }

    /// <summary>The turbo decoder alone: from 16-bit soft values to packed decisions.</summary>
    public void Iterate()
    {
        _turbo.Restart(_loaded);
        for (int half = 0; half < 2 * Iterations; half++)
        {
            _turbo.HalfIteration(0);
        }

        _turbo.Decide(_data);
    }

    /// <summary>The same with quantising, channel de-interleaving, descrambling and depuncturing before it.</summary>
    public void DecodeBurst() => _decoder.DecodeFixed(_llrs, Iterations);
}
