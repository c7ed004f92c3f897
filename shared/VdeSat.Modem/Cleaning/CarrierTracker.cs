using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// Rebuilds the strongest interferer of steady amplitude, such as a wandering spur, FM voice or AIS, so that it can be subtracted.
/// Its phase changes far more slowly than its spectrum is wide, and its amplitude hardly at all. So following those two takes a
/// tenth of a 50 kHz signal with an FM carrier, where a notch would take a third.
/// </summary>
internal sealed class CarrierTracker
{
    private const int Passes = 3;
    private const int CellBins = 16;
    private const double ReachHz = 11_000;
    private const float RaisedRatio = 2.5f;
    private const float SkirtShare = 1e-3f;

    /// <summary>The amplitude's variance over its square. Noise alone gives 0.27, and a carrier 7 dB above it 0.09.</summary>
    private const float MaxUnsteadiness = 0.09f;

    private const int SmoothingReach = 3;

    private readonly Spectrum _spectrum;
    private readonly int _taper;
    private readonly float[] _gains;
    private readonly float[] _weights;
    private readonly float[] _steps;
    private readonly float[] _change;
    private readonly float[] _powers;
    private readonly SplitIq _samples;
    private readonly SplitIq _carrier;
    private readonly SplitIq _summing;

    public CarrierTracker(CleaningBand band)
    {
        int size = 2 * band.FrameSamples;
        _taper = size / 8;
        _spectrum = new Spectrum(band, size, _taper);
        (_gains, _weights, _steps, _change) = (new float[size], new float[size], new float[size], new float[size]);
        _powers = new float[size + (2 * SmoothingReach)];
        (_samples, _carrier, _summing) = (new SplitIq(size), new SplitIq(size), new SplitIq(size));
        for (int bin = 1; bin < size; bin++)
        {
            // 1/(1 − e^(−jω)) turns the spectrum of the phase's steps into that of the phase.
            (_summing.Re[bin], _summing.Im[bin]) = (0.5f, (float)(-0.5 / Math.Tan(Math.PI * bin / size)));
        }
    }

    private int Size => _spectrum.Size;

    /// <summary>Fills <paramref name="found"/> with the carrier, or zeros where there is none, and tells whether there was any.</summary>
    /// <param name="block">The samples, with their gaps bridged.</param>
    /// <param name="isGap">Which samples were bridged.</param>
    /// <param name="found">As long as the block.</param>
    /// <param name="sightings">Takes a description for each frame.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Extract(ReadOnlySpan<Iq> block, ReadOnlySpan<bool> isGap, Span<Iq> found, List<Sighting> sightings)
    {
        int before = sightings.Count;
        found.Clear();
        for (int next = 0, first = -1; first + Size < block.Length; next += Size - (3 * _taper))
        {
            first = Math.Min(next, block.Length - Size);
            if (!Follow(block.Slice(first, Size), isGap.Slice(first, Size), sightings))
            {
                _carrier.Clear();
            }

            // Each frame fades in over the last, so that a frame without the carrier leaves no step.
            ReadOnlySpan<float> re = _carrier.Re, im = _carrier.Im, window = _spectrum.Window;
            Span<Iq> part = found.Slice(first, Size - _taper);
            for (int i = _taper; i < part.Length; i++)
            {
                float share = first == 0 ? 1 : window[i - _taper];
                part[i] = (part[i] * (1 - share)) + (new Iq(re[i], im[i]) * share);
            }
        }

        return sightings.Count > before;
    }

    private bool Follow(ReadOnlySpan<Iq> frame, ReadOnlySpan<bool> isGap, List<Sighting> sightings)
    {
        _spectrum.Take(frame);
        if (!PickBand())
        {
            return false;
        }

        double overDensityHz = TensorPrimitives.Dot<float>(_gains, _spectrum.Powers) / _spectrum.Floor * _spectrum.BinHz;
        _spectrum.Filter(_gains);
        float amplitude = SteadyAmplitude(isGap);
        if (amplitude == 0)
        {
            return false;
        }

        Start(frame, isGap, amplitude);
        float meanStep = TensorPrimitives.Dot<float>(_steps, _weights) / TensorPrimitives.Sum<float>(_weights);
        TensorPrimitives.Subtract(_steps, meanStep, _steps);

        // Half of the noise lies along the carrier, and half across it.
        float noise = _spectrum.Floor / 2;
        for (int pass = 0; pass < Passes; pass++)
        {
            SmoothPhase(amplitude, noise / (amplitude * amplitude));
        }

        ApplyAmplitude(isGap, amplitude, noise);
        TensorPrimitives.Multiply(_steps, _weights, _change);
        double spread = Math.Sqrt(TensorPrimitives.SumOfSquares<float>(_change) / TensorPrimitives.SumOfSquares<float>(_weights));
        double hzPerRad = _spectrum.BinHz * Size / Math.Tau;
        sightings.Add(new(Math.IEEERemainder(meanStep, Math.Tau) * hzPerRad, spread * hzPerRad, overDensityHz));
        return true;
    }

    /// <summary>Sets the gains to pass what stands out near the strongest part of the spectrum, if anything does.</summary>
    private bool PickBand()
    {
        const float LeastPeakRatio = 6;
        Span<float> cells = _change.AsSpan(0, Size / CellBins);
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell] = TensorPrimitives.Sum<float>(_spectrum.Powers.AsSpan(cell * CellBins, CellBins)) / CellBins;
        }

        int peak = Math.Max(TensorPrimitives.IndexOfMax<float>(cells), 0);
        int reach = (int)(ReachHz / (CellBins * _spectrum.BinHz));
        float least = Math.Max(RaisedRatio * _spectrum.Floor, SkirtShare * cells[peak]);
        Array.Clear(_gains);
        for (int cell = Math.Max(peak - reach, 1); cell <= Math.Min(peak + reach, cells.Length - 2); cell++)
        {
            if (cells[cell] > least)
            {
                _gains.AsSpan((cell - 1) * CellBins, 3 * CellBins).Fill(1);
            }
        }

        return cells[peak] > LeastPeakRatio * _spectrum.Floor;
    }

    /// <summary>The mean amplitude of the filtered frame, or zero if it is not that of one carrier.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float SteadyAmplitude(ReadOnlySpan<bool> isGap)
    {
        ReadOnlySpan<float> re = _spectrum.Fft.Re, im = _spectrum.Fft.Im;
        (float sum, float squares, int count) = (0, 0, 0);
        for (int i = _taper; i < Size - _taper; i += 4)
        {
            if (!isGap[i])
            {
                float power = (re[i] * re[i]) + (im[i] * im[i]);
                (sum, squares, count) = (sum + MathF.Sqrt(power), squares + power, count + 1);
            }
        }

        bool isSteady = count > _taper / 8 && squares * count < (1 + MaxUnsteadiness) * sum * sum;
        return isSteady ? sum / count : 0;
    }

    /// <summary>Takes the filtered frame's phase as the first guess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(ReadOnlySpan<Iq> frame, ReadOnlySpan<bool> isGap, float amplitude)
    {
        ReadOnlySpan<float> re = _spectrum.Fft.Re, im = _spectrum.Fft.Im, window = _spectrum.Window;
        var last = new Iq(1, 0);
        for (int i = 0; i < frame.Length; i++)
        {
            var value = new Iq(re[i], im[i] + 1e-15f);
            Iq unit = value * (1 / MathF.Sqrt(value.Power));
            (_samples.Re[i], _samples.Im[i]) = frame[i];
            (_carrier.Re[i], _carrier.Im[i]) = unit;
            _steps[i] = (unit * last.Conjugate()).Phase;
            _weights[i] = window[i] * (isGap[i] ? Math.Min(1, value.Power / (amplitude * amplitude)) : 1);
            last = unit;
        }
    }

    /// <summary>A Gauss–Newton step: measures the phase against the present guess, and drops the part of it that is only noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SmoothPhase(float amplitude, float noise)
    {
        Fft fft = _spectrum.Fft;
        _samples.MultiplyConjugate(0, _carrier, 0, fft);
        TensorPrimitives.Multiply(fft.Im, _weights, _change);
        TensorPrimitives.Multiply(_change, 1 / amplitude, _change);
        TensorPrimitives.MultiplyAdd<float>(_steps, _weights, _change, fft.Re);
        TensorPrimitives.Subtract(fft.Re[1..], _change.AsSpan(..^1), fft.Re[1..]);
        fft.Im.Clear();
        fft.Forward();
        Span<Vector<float>> re = SplitIq.Vectors(fft.Re), im = SplitIq.Vectors(fft.Im);
        Span<Vector<float>> cos = SplitIq.Vectors(_summing.Re), sin = SplitIq.Vectors(_summing.Im);
        for (int i = 0; i < re.Length; i++)
        {
            (re[i], im[i]) = ((re[i] * cos[i]) - (im[i] * sin[i]), (re[i] * sin[i]) + (im[i] * cos[i]));
        }

        KeepNoise(noise);
        TensorPrimitives.Subtract(_change, fft.Re, _change);
        TensorPrimitives.Add<float>(_steps, _change, _steps);
        TensorPrimitives.Subtract(_steps.AsSpan(1), _change.AsSpan(..^1), _steps.AsSpan(1));
        Span<Vector<float>> turns = SplitIq.Vectors(_change);
        re = SplitIq.Vectors(_carrier.Re);
        im = SplitIq.Vectors(_carrier.Im);
        for (int i = 0; i < re.Length; i++)
        {
            (Vector<float> across, Vector<float> along) = Vector.SinCos(turns[i]);
            (re[i], im[i]) = ((re[i] * along) - (im[i] * across), (re[i] * across) + (im[i] * along));
        }
    }

    /// <summary>Gives the carrier its amplitude, with whatever changes in that stand above the noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyAmplitude(ReadOnlySpan<bool> isGap, float amplitude, float noise)
    {
        Fft fft = _spectrum.Fft;
        _samples.MultiplyConjugate(0, _carrier, 0, fft);
        ReadOnlySpan<float> along = fft.Re;
        for (int i = 0; i < along.Length; i++)
        {
            _change[i] = isGap[i] ? 0 : (along[i] - amplitude) * _weights[i];
        }

        _change.CopyTo(fft.Re);
        fft.Im.Clear();
        fft.Forward();
        KeepNoise(noise);
        TensorPrimitives.Subtract(_change, fft.Re, _change);
        TensorPrimitives.Add(_change, amplitude, _change);
        TensorPrimitives.Multiply<float>(_carrier.Re, _change, _carrier.Re);
        TensorPrimitives.Multiply<float>(_carrier.Im, _change, _carrier.Im);
    }

    /// <summary>Turns a spectrum back into samples, with only the share of each bin that a Wiener filter puts down to noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepNoise(float noise)
    {
        Fft fft = _spectrum.Fft;
        Span<Vector<float>> re = SplitIq.Vectors(fft.Re), im = SplitIq.Vectors(fft.Im);
        Span<Vector<float>> powers = SplitIq.Vectors(_powers.AsSpan(SmoothingReach));
        for (int i = 0; i < re.Length; i++)
        {
            powers[i] = (re[i] * re[i]) + (im[i] * im[i]);
        }

        _powers.AsSpan(Size, SmoothingReach).CopyTo(_powers);
        _powers.AsSpan(SmoothingReach, SmoothingReach).CopyTo(_powers.AsSpan(Size + SmoothingReach));
        var expected = new Vector<float>(noise * ((2 * SmoothingReach) + 1));
        for (int i = 0; i < re.Length; i++)
        {
            Vector<float> sum = default;
            for (int shift = 0; shift <= 2 * SmoothingReach; shift++)
            {
                sum += new Vector<float>(_powers, (i * Vector<float>.Count) + shift);
            }

            Vector<float> share = Vector.ConditionalSelect(Vector.GreaterThan(sum, expected * RaisedRatio), expected / sum, Vector<float>.One);
            re[i] *= share * (1f / Size);
            im[i] *= share * (1f / Size);
        }

        fft.Inverse();
    }
}
