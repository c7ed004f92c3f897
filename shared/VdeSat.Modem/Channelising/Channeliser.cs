using VdeSat.Modem.Dsp;

namespace VdeSat.Modem;

/// <summary>
/// Cuts one channel out of a stream: silences NaNs, takes out the DC spike, mixes the channel to 0 Hz, filters it and resamples
/// it up or down by any ratio, at unit gain. Output sample <c>n</c> stands for the input's time <c>n / outputRateHz</c>
/// exactly, so times measured on the output need no correction.
/// </summary>
public sealed class Channeliser
{
    // The sharpest edge that is built, as a share of the lower rate.
    private const double SharpestTransition = 0.05;

    private readonly SampleCleaner _cleaner;
    private readonly PolyphaseResampler? _decimator;
    private readonly PolyphaseResampler _resampler;
    private readonly double _inputRateHz;
    private readonly double _outputRateHz;
    private readonly double _offsetHz;
    private Iq[] _work = [];
    private long _taken;
    private long _given;

    /// <summary>Designs the filters.</summary>
    /// <param name="inputRateHz">Samples a second that come in.</param>
    /// <param name="outputRateHz">Samples a second that go out.</param>
    /// <param name="offsetHz">Where the channel's centre lies in the input.</param>
    /// <param name="bandwidthHz">
    /// The width kept flat, which should cover the signal and its frequency error. What lies an eighth of it further out is
    /// 80 dB down. It is narrowed to fit the lower rate.
    /// </param>
    /// <param name="removeDc">Whether to take a DC spike out of the input.</param>
    public Channeliser(double inputRateHz, double outputRateHz, double offsetHz, double bandwidthHz, bool removeDc = true)
    {
        if (!(inputRateHz > 0 && outputRateHz > 0 && bandwidthHz > 0 && double.IsFinite(inputRateHz + outputRateHz + offsetHz)))
        {
            throw new ArgumentOutOfRangeException(nameof(inputRateHz), "The rates and the bandwidth must be positive, and the offset finite.");
        }

        (_inputRateHz, _outputRateHz, _offsetHz) = (inputRateHz, outputRateHz, offsetHz);
        _cleaner = new SampleCleaner(inputRateHz, removeDc);

        double lowerRateHz = Math.Min(inputRateHz, outputRateHz);
        double transitionHz = Math.Min(bandwidthHz / 8, Math.Max(lowerRateHz - bandwidthHz, SharpestTransition * lowerRateHz));
        double cutoffHz = Math.Min(bandwidthHz + transitionHz, lowerRateHz) / 2;

        // A short filter first brings a fast input down to where the sharp one is cheap.
        double keptHz = (2 * cutoffHz) + transitionHz;
        double middleRateHz = inputRateHz / Math.Max(1, Math.Floor(inputRateHz / (2 * keptHz)));
        if (middleRateHz < inputRateHz)
        {
            _decimator = new PolyphaseResampler(inputRateHz, middleRateHz, middleRateHz / 2, middleRateHz - keptHz);
        }

        _resampler = new PolyphaseResampler(middleRateHz, outputRateHz, cutoffHz, transitionHz);
        LatencySeconds = ((_decimator?.Lookahead ?? 0) / inputRateHz) + (_resampler.Lookahead / middleRateHz);
    }

    /// <summary>How far the input must run past an output sample's time before that sample is given.</summary>
    public double LatencySeconds { get; }

    /// <summary>How many input samples were NaN, infinite or absurdly large, and were silenced.</summary>
    public long BadSamples => _cleaner.BadSamples;

    /// <summary>Takes a block of any length and returns the output that it completes, which lasts until the next call.</summary>
    public ReadOnlySpan<Iq> Process(ReadOnlySpan<Iq> input)
    {
        if (_work.Length < input.Length)
        {
            _work = new Iq[input.Length];
        }

        Span<Iq> work = _work.AsSpan(0, input.Length);
        input.CopyTo(work);
        _cleaner.Clean(work);
        if (_offsetHz != 0)
        {
            Mixer.Shift(work, _inputRateHz, -_offsetHz, phaseRad: -Math.Tau * (_offsetHz / _inputRateHz * _taken % 1));
        }

        _taken += input.Length;
        Span<Iq> output = Filter(work);
        _given += output.Length;
        return output;
    }

    /// <summary>Ends the stream, and returns the output that was waiting for later input.</summary>
    public ReadOnlySpan<Iq> Flush()
    {
        Span<Iq> output = Filter(new Iq[(int)(2 * LatencySeconds * _inputRateHz) + 2]);
        long owed = (long)Math.Ceiling((_taken * _outputRateHz / _inputRateHz) - 1e-6) - _given;
        output = output[..(int)Math.Clamp(owed, 0, output.Length)];
        _given += output.Length;
        return output;
    }

    /// <summary>Starts a new stream at time zero, keeping the filters and buffers.</summary>
    public void Reset()
    {
        (_taken, _given) = (0, 0);
        _cleaner.Reset();
        _decimator?.Reset();
        _resampler.Reset();
    }

    private Span<Iq> Filter(Span<Iq> samples) => _resampler.Process(_decimator is null ? samples : _decimator.Process(samples));
}
