using System.Numerics;
using System.Runtime.InteropServices;
using VdeSat.Modem;
using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Checking;

/// <summary>Reads a receiver as a station would, and keeps account of its pace, its losses and its levels.</summary>
internal sealed class Listener(IRadioReceiver radio, UtcClock utc, CableLoop? loop)
{
    // An 8-bit converter's largest value is 127/128.
    private const float FullScale = 0.99f;
    private const long ReadingNs = UtcClock.Second / 50;

    private readonly SampleClock _clock = new(radio, utc);
    private readonly Iq[] _block = new Iq[(int)(radio.RateHz * 0.01)];

    // Readings of the clock, in runs between which the count slipped.
    private readonly List<List<(double Count, long AtNs)>> _runs = [[]];
    private long _nextReadingNs = long.MinValue;
    private long? _end;
    private Complex _sum;
    private double _energy;
    private long _clipped;

    public long Samples { get; private set; }

    public int Overflows { get; private set; }

    /// <summary>The samples that the timestamps show to be missing.</summary>
    public long Lost { get; private set; }

    public double DcDbfs => Db(Math.Pow(_sum.Magnitude / Samples, 2));

    /// <summary>The mean power, without the DC.</summary>
    public double LevelDbfs => Db((_energy / Samples) - Math.Pow(_sum.Magnitude / Samples, 2));

    public double ClippedShare => _clipped / (2.0 * Samples);

    /// <summary>Samples in a second of the host's clock, between the least delayed readings near each end of the longest run.</summary>
    public (double Hz, double DoubtPpm)? TrueRate()
    {
        const int FewestReadings = 9, ScatterReadings = 3;
        List<(double Count, long AtNs)> run = _runs.MaxBy(readings => readings.Count)!;
        if (run.Count < FewestReadings)
        {
            return null;
        }

        // The second pass judges delay by the rate that the first found.
        double rateHz = radio.RateHz;
        double Delay((double Count, long AtNs) reading) => reading.AtNs - (reading.Count * UtcClock.Second / rateHz);
        for (int pass = 0; pass < 2 && rateHz > 0; pass++)
        {
            (double Count, long AtNs) first = run.Take(run.Count / 3).MinBy(Delay);
            (double Count, long AtNs) last = run.TakeLast(run.Count / 3).MinBy(Delay);
            rateHz = (last.Count - first.Count) * UtcClock.Second / (last.AtNs - first.AtNs);
        }

        // The next least delayed readings show how far the least may be from no delay at all.
        double Scatter(IEnumerable<(double Count, long AtNs)> readings) =>
            readings.Select(Delay).Order().Take(ScatterReadings).ToArray() is [double least, .., double most] ? most - least : 0;
        double doubtNs = Scatter(run.Take(run.Count / 3)) + Scatter(run.TakeLast(run.Count / 3));
        return rateHz > 0 ? (rateHz, doubtNs / ((run[^1].AtNs - run[0].AtNs) * 2.0 / 3) * 1e6) : null;
    }

    public void Read()
    {
        int count = radio.Read(_block, out long first);
        if (utc.SteadyNs >= _nextReadingNs)
        {
            Watch();
        }

        if (count == 0)
        {
            return;
        }

        Lost += Math.Max(0, first - (_end ?? first));
        _end = first + count;
        Samples += count;
        ReadOnlySpan<Iq> samples = _block.AsSpan(0, count);
        foreach (Iq sample in samples)
        {
            _sum += new Complex(sample.I, sample.Q);
            _energy += sample.Power;
        }

        foreach (float value in MemoryMarshal.Cast<Iq, float>(samples))
        {
            _clipped += Math.Abs(value) >= FullScale ? 1 : 0;
        }

        loop?.Hear(samples, _clock.IsLocked ? _clock.ToSteady(first) : null);
    }

    private static double Db(double power) => 10 * Math.Log10(Math.Max(power, 1e-15));

    private void Watch()
    {
        _nextReadingNs = utc.SteadyNs + ReadingNs;
        _clock.Observe();
        if (radio.ReadClock() is double count)
        {
            _runs[^1].Add((count, utc.SteadyNs));
        }

        RadioFaults faults = radio.TakeFaults();
        Overflows += faults.HasFlag(RadioFaults.Overflow) ? 1 : 0;
        if (faults.HasFlag(RadioFaults.CountSlipped))
        {
            _clock.Reset();
            _runs.Add([]);
        }
    }
}
