using System.Numerics.Tensors;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>The symbols of the burst being decoded, with the present estimate of the gain and the noise that they met.</summary>
internal sealed class SymbolChannel
{
    /// <summary>A block this many times stronger than most is another transmitter's pulse.</summary>
    private const float JammedRatio = 5;

    /// <summary>A block this weak is one in which the receiver was blanked, as by the ship's own AIS.</summary>
    private const float BlankedRatio = 0.02f;

    private const float MinNoise = 1e-5f;

    private readonly BurstFormat _format;
    private readonly ChannelFit _fit;
    private readonly Iq[] _means;
    private readonly float[] _powers;
    private readonly float[] _levels;
    private readonly bool[] _erased;
    private readonly int[] _firstData;

    // The positions of the symbols that were blanked singly, within blocks that were not.
    private readonly List<int> _holes = [];
    private double _driftHzPerS;
    private float _scale;
    private float _noise;
    private bool _isRiddled;

    public SymbolChannel(BurstFormat format)
    {
        _format = format;
        Points = format.Points;
        _fit = new ChannelFit(format);
        Symbols = new Iq[format.Waveform.Symbols];
        _means = [.. format.Known];
        _powers = new float[Symbols.Length];
        Array.Fill(_powers, 1);
        _levels = new float[format.Blocks];
        _erased = new bool[format.Blocks];
        _firstData =
        [
            .. Enumerable.Range(0, format.Blocks + 1)
                .Select(block => Array.BinarySearch(format.DataPositions, format.BlockStart(block)))
                .Select(index => index < 0 ? ~index : index),
        ];
    }

    /// <summary>At unit mean power, with zeros in the erased blocks.</summary>
    public Iq[] Symbols { get; }

    /// <summary>The data constellation, by the bits that each point carries.</summary>
    public Iq[] Points { get; set; }

    /// <summary>Es/N0 as a ratio.</summary>
    public double Snr => Math.Max(1 - _noise, 0.01) / _noise;

    /// <summary>What tracking assumes.</summary>
    public Scatter Scatter { get; set; }

    /// <summary>
    /// Whether a block is clear of any erasure. One may reach into the blocks beside it, so they are shunned too, unless a train of
    /// pulses would then leave too little of the burst to measure.
    /// </summary>
    public bool IsClean(int block) => _isRiddled ? !_erased[block] : IsFarFromErasure(block);

    /// <summary>Takes a burst's symbols, and starts from a channel that is steady at the phase of <paramref name="sync"/>.</summary>
    public void Load(SampleBuffer samples, Despreader despreader, in BurstSync sync, double snr)
    {
        despreader.Extract(samples, sync, 0, Symbols);
        for (int block = 0; block < _levels.Length; block++)
        {
            Span<Iq> symbols = Symbols.AsSpan(_format.Block(block));
            _levels[block] = IqVector.Energy(symbols) / symbols.Length;
        }

        float median = Estimates.Median(_levels);
        (float total, int kept) = (1e-36f, 0);
        for (int block = 0; block < _levels.Length; block++)
        {
            _erased[block] = _levels[block] > JammedRatio * median || _levels[block] <= BlankedRatio * median;
            if (!_erased[block])
            {
                total += _levels[block];
                kept++;
            }
        }

        _scale = MathF.Sqrt(kept / total);
        for (int block = 0; block < _levels.Length; block++)
        {
            Span<float> parts = IqVector.Floats(Symbols.AsSpan(_format.Block(block)));
            TensorPrimitives.Multiply(parts, _erased[block] ? 0 : _scale, parts);
        }

        FindHoles(samples, sync);
        _isRiddled = kept < _levels.Length && Enumerable.Range(0, _levels.Length).Count(IsFarFromErasure) < _levels.Length / 4;
        _driftHzPerS = sync.DriftHzPerS;
        _noise = (float)(1 / (1 + snr));
        Array.Fill(_fit.Gains, new Iq(MathF.Sqrt(1 - _noise), 0));
    }

    /// <summary>Writes the soft value of every channel bit.</summary>
    public void Demap(Span<float> llrs)
    {
        int bits = _format.Waveform.BitsPerSymbol;
        for (int block = 0; block < _erased.Length; block++)
        {
            ReadOnlySpan<int> positions = _format.DataPositions.AsSpan(_firstData[block].._firstData[block + 1]);
            Iq gain = _erased[block] ? default : _fit.Gains[block];
            Demapper.ToBits(_format, Points, Symbols, positions, gain, _noise, llrs[(_firstData[block] * bits)..]);
        }

        foreach (int position in _holes)
        {
            if (Array.BinarySearch(_format.DataPositions, position) is >= 0 and int index)
            {
                llrs.Slice(index * bits, bits).Clear();
            }
        }
    }

    /// <summary>What turns a despread symbol into the value whose real part, against a point, is its log-likelihood.</summary>
    public Iq MatchedAt(int position) => _erased[BlockOf(position)] ? default : _fit.Gains[BlockOf(position)].Conjugate() * (2 * _scale / _noise);

    /// <summary>Takes what is believed of the bits, for <see cref="TrackOnAll"/>. The soft values are overwritten.</summary>
    public void Believe(Span<float> llrs) => Demapper.ToSymbols(_format, Points, llrs, _means, _powers);

    /// <summary>The symbols that are believed to have been sent.</summary>
    public Iq[] Believed() => [.. _means.Select((mean, position) => mean * _format.Turn(position))];

    /// <summary>Estimates the channel from the syncwords and pilots.</summary>
    public void TrackOnKnown()
    {
        Array.Clear(_fit.Sums);
        Array.Clear(_fit.Weights);
        double energy = 0;
        foreach (int position in _format.KnownPositions)
        {
            int block = BlockOf(position);
            _fit.Sums[block] += Symbols[position] * _means[position].Conjugate();
            _fit.Weights[block] += Symbols[position] == default ? 0 : 1;
            energy += Symbols[position].Power;
        }

        Fit(energy);
    }

    /// <summary>One step of expectation and maximisation: estimates the channel from all symbols, as they are believed to be.</summary>
    public void TrackOnAll()
    {
        for (int block = 0; block < _erased.Length; block++)
        {
            Range range = _format.Block(block);
            _fit.Sums[block] = IqVector.Correlate(Symbols.AsSpan(range), _means.AsSpan(range));
            _fit.Weights[block] = _erased[block] ? 0 : TensorPrimitives.Sum<float>(_powers.AsSpan(range));
        }

        foreach (int position in _holes)
        {
            _fit.Weights[BlockOf(position)] -= _powers[position];
        }

        Fit(IqVector.Energy(Symbols));
    }

    /// <summary>Up to so many data symbols, divided by the channel.</summary>
    public Iq[] Equalised(int most)
    {
        int[] positions = _format.DataPositions;
        var points = new Iq[Math.Min(most, positions.Length)];
        for (int i = 0; i < points.Length; i++)
        {
            int position = positions[(long)i * positions.Length / points.Length];
            Iq gain = _fit.Gains[BlockOf(position)];
            points[i] = Symbols[position] * gain.Conjugate() * (1 / gain.Power);
        }

        return points;
    }

    private int BlockOf(int position) => Math.Min(position / _format.BlockSymbols, _erased.Length - 1);

    /// <summary>A blanked symbol says nothing, where a symbol of zero would speak for the inner points and for a weak channel.</summary>
    private void FindHoles(SampleBuffer samples, in BurstSync sync)
    {
        int factor = _format.Waveform.SpreadingFactor;
        _holes.Clear();
        if (samples.LiveShare(sync.Start, sync.SampleAt(_format.Waveform.Chips)) == 1)
        {
            return;
        }

        for (int position = 0; position < Symbols.Length; position++)
        {
            if (!_erased[BlockOf(position)] && samples.IsBlank((long)Math.Round(sync.SampleAt(position * factor)))
                && samples.IsBlank((long)Math.Round(sync.SampleAt(((position + 1) * factor) - 1))))
            {
                Symbols[position] = default;
                _holes.Add(position);
            }
        }
    }

    private bool IsFarFromErasure(int block) =>
        !_erased[block] && !_erased[Math.Max(block - 1, 0)] && !_erased[Math.Min(block + 1, _erased.Length - 1)];

    private void Fit(double energy)
    {
        _fit.Fit(Snr, Scatter, _driftHzPerS);
        double weight = 1e-9;
        for (int block = 0; block < _erased.Length; block++)
        {
            Iq gain = _fit.Gains[block];
            energy += (gain.Power * _fit.Weights[block]) - (2 * (_fit.Sums[block] * gain.Conjugate()).I);
            weight += _fit.Weights[block];
        }

        _noise = Math.Max((float)(energy / weight), MinNoise);
    }
}
