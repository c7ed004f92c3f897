using System.Numerics;
using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Hil.Measuring;

/// <summary>
/// Fits a burst's chips to the ideal ones by least squares, as a vector signal analyser does. Gain, phase, frequency, start and
/// chip rate are free, and drift too on a long burst; whatever else differs is error.
/// </summary>
internal sealed class BurstFit
{
    private const int BlockChips = 32;

    // The ramps cut the pulses of the outermost chips, which would bias their timing.
    private const int EdgeChips = 8;
    private const double DriftFromS = 0.3;

    private readonly MatchedFilter _filter;
    private readonly double _chipRateHz;
    private readonly int _blocks;

    // Chip n is at _start + n + _stretch · x, with the phase _turn · x + _bend · x², where x counts from the middle chip.
    private double _start;
    private double _stretch;
    private double _turn;
    private double _bend;

    public BurstFit(CapturedBurst burst)
    {
        _chipRateHz = burst.Waveform.ChipRateHz;
        _filter = new MatchedFilter(burst.Samples, burst.RateHz, burst.ChannelOffsetHz + burst.Decoded.FrequencyOffsetHz, burst.Waveform);
        Ideal = IdealChips(burst.Ideal);
        _blocks = (Ideal.Length - (2 * EdgeChips)) / BlockChips;
        _start = (burst.Decoded.TimeS - burst.StartS) * _chipRateHz;
        Blocks = new (double, double, double)[_blocks];
        for (int pass = 0; pass < 3; pass++)
        {
            Refine(tracking: pass == 0, drifting: burst.Waveform.DurationS > DriftFromS);
        }

        Chips = new Complex[Ideal.Length];
        (Complex match, double energy) = (0, 0);
        for (int n = 0; n < Chips.Length; n++)
        {
            Chips[n] = Read(n, 0).Value;
            match += Chips[n] * Complex.Conjugate(Ideal[n]);
            energy += Power(Ideal[n]);
        }

        for (int n = 0; n < Chips.Length; n++)
        {
            Chips[n] *= energy / match;
        }

        PowerScale = Power(energy / match);
        Beside = ReadBeside(burst);
        FirstChipS = burst.StartS + ((_start - (_stretch * Middle)) / _chipRateHz);
        FrequencyHz = burst.Decoded.FrequencyOffsetHz + (_turn * _chipRateHz / Math.Tau);
    }

    public Complex[] Ideal { get; }

    /// <summary>The received chips on the ideal ones' scale.</summary>
    public Complex[] Chips { get; }

    /// <summary>What turns a power in the capture into one on the chips' scale.</summary>
    public double PowerScale { get; }

    /// <summary>The channel's mean power on the quieter side of the burst, on the chips' scale, if enough of either was captured.</summary>
    public (double Power, int Chips)? Beside { get; }

    /// <summary>For each block of chips: its place from the middle, and how far its time (in chips) and phase are off the fit.</summary>
    public (double X, double Late, double PhaseRad)[] Blocks { get; }

    /// <summary>The centre of the first syncword chip, from the start of the capture.</summary>
    public double FirstChipS { get; }

    /// <summary>The end of the last chip.</summary>
    public double EndS => FirstChipS + ((Ideal.Length - 0.5) * (1 + _stretch) / _chipRateHz);

    /// <summary>The carrier's offset from the channel's centre, in the middle of the burst.</summary>
    public double FrequencyHz { get; }

    public double DriftHzPerS => _bend * _chipRateHz * _chipRateHz / Math.PI;

    /// <summary>How fast the chip clock runs.</summary>
    public double ClockPpm => -_stretch * 1e6;

    /// <summary>The standard deviation of <see cref="ClockPpm"/>, from the scatter of the blocks.</summary>
    public double ClockSpreadPpm => 1e6 * Math.Sqrt(Blocks.Sum(b => b.Late * b.Late) / (_blocks - 2) / Blocks.Sum(b => b.X * b.X));

    private double Middle => EdgeChips + (((_blocks * BlockChips) - 1) / 2.0);

    private static double Power(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    // Link 20 has no pulse shaper, so its reference is the ideal waveform seen through the same filter.
    private static Complex[] IdealChips(Burst ideal)
    {
        Waveform waveform = ideal.Waveform;
        if (waveform.Spreading != Spreading.Cpm)
        {
            return [.. ideal.Chips.ToArray().Select(chip => new Complex(chip.I, chip.Q))];
        }

        double rateHz = waveform.ChipRateHz * 8.0;
        var filter = new MatchedFilter(ideal.ToSamples(rateHz), rateHz, 0, waveform);
        return [.. Enumerable.Range(0, waveform.Symbols * waveform.SpreadingFactor).Select(n => filter.At(waveform.RampChips + 0.5 + n).Value)];
    }

    private (double Power, int Chips)? ReadBeside(CapturedBurst burst)
    {
        const int FewestChips = 8;
        double clear = (Limits.RampUp.Max * 1e-6 * _chipRateHz) + 2;
        double chipsASample = _chipRateHz / burst.RateHz;
        (double From, double To)[] sides =
        [
            ((burst.Recorded.From * chipsASample) + 1, _start - clear),
            (_start + Ideal.Length + clear, (burst.Recorded.To * chipsASample) - 1),
        ];
        return sides.Select(side => (side.From, Chips: (int)(side.To - side.From))).Where(side => side.Chips >= FewestChips)
            .Select(side => ((double, int)?)(
                Enumerable.Range(0, side.Chips).Average(n => Power(_filter.At(side.From + n).Value)) * PowerScale, side.Chips))
            .Min();
    }

    private (Complex Value, Complex Slope) Read(int n, double late)
    {
        double x = n - Middle;
        (Complex value, Complex slope) = _filter.At(_start + n + (_stretch * x) + late);
        Complex back = Complex.FromPolarCoordinates(1, -(_turn + (_bend * x)) * x);
        return (value * back, slope * back);
    }

    /// <summary>One Gauss-Newton step on a block's timing, with its gain free.</summary>
    private (double Late, Complex Gain) Step(int block, double late)
    {
        (Complex valueOnIdeal, Complex slopeOnIdeal, Complex valueOnSlope) = (0, 0, 0);
        (double idealEnergy, double slopeEnergy) = (0, 0);
        for (int n = EdgeChips + (block * BlockChips), end = n + BlockChips; n < end; n++)
        {
            (Complex value, Complex slope) = Read(n, late);
            valueOnIdeal += value * Complex.Conjugate(Ideal[n]);
            slopeOnIdeal += slope * Complex.Conjugate(Ideal[n]);
            valueOnSlope += value * Complex.Conjugate(slope);
            idealEnergy += Power(Ideal[n]);
            slopeEnergy += Power(slope);
        }

        double curvature = slopeEnergy - (Power(slopeOnIdeal) / idealEnergy);
        double gradient = (valueOnSlope - (valueOnIdeal * Complex.Conjugate(slopeOnIdeal) / idealEnergy)).Real;
        double step = curvature > 0 ? Math.Clamp(-gradient / curvature, -0.3, 0.3) : 0;
        return (late + step, valueOnIdeal + (step * slopeOnIdeal));
    }

    private void Refine(bool tracking, bool drifting)
    {
        // The first pass follows the timing from block to block, since a bad clock moves it by whole chips.
        double followed = tracking ? Step(0, Step(0, 0).Late).Late : 0;
        double phase = 0;
        for (int block = 0; block < _blocks; block++)
        {
            (double late, Complex gain) = Step(block, followed);
            followed += tracking ? (late - followed) / 4 : 0;
            phase += Math.IEEERemainder(gain.Phase - phase, Math.Tau);
            Blocks[block] = ((block - ((_blocks - 1) / 2.0)) * BlockChips, late, phase);
        }

        // The blocks lie evenly about the middle, so 1, x and x² less its mean are orthogonal.
        double meanSquare = Blocks.Average(b => b.X * b.X);
        double start = Blocks.Average(b => b.Late);
        double stretch = Blocks.Average(b => b.Late * b.X) / meanSquare;
        double meanPhase = Blocks.Average(b => b.PhaseRad);
        double turn = Blocks.Average(b => b.PhaseRad * b.X) / meanSquare;
        double bend = drifting
            ? Blocks.Sum(b => b.PhaseRad * ((b.X * b.X) - meanSquare)) / Blocks.Sum(b => Math.Pow((b.X * b.X) - meanSquare, 2))
            : 0;
        (_start, _stretch, _turn, _bend) = (_start + start, _stretch + stretch, _turn + turn, _bend + bend);
        for (int block = 0; block < _blocks; block++)
        {
            (double x, double late, double angle) = Blocks[block];
            Blocks[block] = (x, late - start - (stretch * x), angle - meanPhase - (turn * x) - (bend * ((x * x) - meanSquare)));
        }
    }
}
