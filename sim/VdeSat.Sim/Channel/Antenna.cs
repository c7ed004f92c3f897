using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Channel;
using VdeSat.Orbits;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// The samples at one station's receiver: every burst that reaches it, with delay, Doppler and fading, and noise of unit density.
/// The same moment always gives the same samples, however it is cut into spans.
/// </summary>
internal sealed class Antenna(Node node, Scenario scenario, Timeline timeline, Interference interference, Fades? fades)
{
    // Longer than the longest burst, and than a recorder's block.
    private const double MemoryS = 4;

    private readonly List<Arrival> _arrivals = [];
    private readonly List<(double FromS, double ToS)> _blanks = [];
    private readonly Dice _dice = new(scenario.Seed, Dice.Use.Noise, node.Id);
    private readonly Impairment[] _impairments = ImpairmentsOf(node, scenario);
    private Iq[] _scratch = [];

    public Node Node => node;

    /// <summary>Takes note of a burst that leaves a station at the far end of one of its paths.</summary>
    public void Expect(AirBurst burst, RadioPath path, CpmSignature? signature)
    {
        double cn0DbHz = burst.Cn0DbHz(burst.StateOf(path));
        if (!double.IsFinite(cn0DbHz))
        {
            return;
        }

        Look first = path.Ship.Position.LookAt(path.Satellite.StateAt(burst.StartS));
        Look last = path.Ship.Position.LookAt(path.Satellite.StateAt(burst.EndS));
        double carrierHz = burst.Transmission.CarrierHz;
        double durationS = burst.EndS - burst.StartS;
        var placement = new BurstPlacement(0, burst.StartS + first.DelaySeconds)
        {
            FrequencyHz = burst.OffsetHz(node, first.DopplerHz(carrierHz)),
            DriftHzPerS = ((last.DopplerHz(carrierHz) - first.DopplerHz(carrierHz)) / durationS) + burst.Transmission.ShiftRateHzPerS,
            PhaseRad = Math.Tau * _dice.Uniform(-1, burst.Number),
            Gain = Math.Pow(10, cn0DbHz / 20),
            Stretch = ((last.DelaySeconds - first.DelaySeconds) / durationS) + node.ClockError - burst.Sender.ClockError,
        };
        _arrivals.RemoveAll(arrival => arrival.EndS < burst.StartS - MemoryS);
        _arrivals.Add(new Arrival(burst, burst.Shape(signature), placement, Fades.ShiftS(burst, path)));
    }

    /// <summary>The burst that a decoded payload came from.</summary>
    public AirBurst? Origin(Slot slot, byte[] payload) => _arrivals
        .Select(arrival => arrival.Burst)
        .Where(burst => burst.Transmission.Slot == slot && burst.Transmission.Payload.AsSpan().SequenceEqual(payload))
        .MinBy(burst => burst.WasHeard);

    /// <param name="samples">Where the samples go, with the band's centre at 0 Hz.</param>
    /// <param name="band">The channel that the receiver is tuned to.</param>
    /// <param name="rateHz">A rate that gives a slot a whole number of samples.</param>
    /// <param name="firstSample">The first, counted from the run's first slot.</param>
    public void Render(Span<Iq> samples, Band band, int rateHz, long firstSample)
    {
        samples.Clear();
        double fromS = (double)firstSample / rateHz;
        double toS = fromS + ((double)samples.Length / rateHz);
        foreach (Arrival arrival in _arrivals)
        {
            if (arrival.Fits(band) && arrival.EndS > fromS && arrival.Placement.StartS < toS)
            {
                AddBurst(samples, arrival, rateHz, firstSample);
            }
        }

        Impairment.ApplyToSignal(_impairments, samples, fromS, rateHz);
        AddNoise(samples, band, rateHz, firstSample);
        Impairment.ApplyToSum(_impairments, samples, fromS, rateHz, noiseDensity: 1);
        _blanks.Clear();
        node.AddBlanks(fromS, toS, _blanks);
        foreach ((double startS, double endS) in _blanks)
        {
            samples[Cut(startS, endS, rateHz, firstSample, samples.Length)].Clear();
        }
    }

    private static Impairment[] ImpairmentsOf(Node node, Scenario scenario)
    {
        const int Stream = -2;
        var dice = new Dice(scenario.Seed, Dice.Use.Noise, node.Id);
        Victim spared = node is SatelliteNode ? Victim.Ships : Victim.Satellites;
        return
        [
            .. scenario.Channel.Impairments.Where(spec => spec.At != spared)
                .Select((spec, index) => spec.Impairment with { Seed = (int)dice.Bits(Stream, index) }),
        ];
    }

    private static Range Cut(double fromS, double toS, int rateHz, long firstSample, int length) => new(
        (int)Math.Clamp(Math.Floor(fromS * rateHz) - firstSample, 0, length),
        (int)Math.Clamp(Math.Ceiling(toS * rateHz) - firstSample, 0, length));

    private void AddBurst(Span<Iq> samples, Arrival arrival, int rateHz, long firstSample)
    {
        Range range = Cut(arrival.Placement.StartS, arrival.EndS, rateHz, firstSample, samples.Length);
        Span<Iq> part = samples[range];
        Span<Iq> alone = Scratch(part.Length);
        double partS = (double)(firstSample + range.Start.Value) / rateHz;
        arrival.Shaped.Value.AddTo(alone, arrival.Placement with { SampleRateHz = rateHz, StartS = arrival.Placement.StartS - partS });
        fades?.Process.Apply(alone, partS + arrival.FadeShiftS, rateHz);
        Add(alone, part);
    }

    /// <summary>
    /// Each slot has a stream of noise of its own. Bursts on overlapping channels, which the rate could not hold, count as noise.
    /// </summary>
    private void AddNoise(Span<Iq> samples, Band band, int rateHz, long firstSample)
    {
        int perSlot = (int)Math.Round(rateHz * Slot.Seconds);
        for (long slot = (long)Math.Floor((double)firstSample / perSlot); slot * perSlot < firstSample + samples.Length; slot++)
        {
            double middleS = (slot + 0.5) * Slot.Seconds;
            double density = 1;
            interference.Raise(node, band, timeline.First + slot, new Span<double>(ref density));
            foreach (Arrival arrival in _arrivals)
            {
                if (!arrival.Fits(band) && arrival.Placement.StartS < middleS && middleS < arrival.EndS)
                {
                    density += arrival.Placement.Gain * arrival.Placement.Gain * arrival.Burst.Band.ShareIn(band) / band.WidthHz;
                }
            }

            Span<Iq> noise = Scratch(perSlot);
            new GaussianNoise(_dice.Bits((long)band.CentreHz, slot)).AddTo(noise, density * rateHz);
            int offset = (int)((slot * perSlot) - firstSample);
            int count = Math.Min(offset + perSlot, samples.Length) - Math.Max(offset, 0);
            Add(noise.Slice(Math.Max(-offset, 0), count), samples.Slice(Math.Max(offset, 0), count));
        }
    }

    private Span<Iq> Scratch(int length)
    {
        if (_scratch.Length < length)
        {
            _scratch = new Iq[length];
        }

        Span<Iq> scratch = _scratch.AsSpan(0, length);
        scratch.Clear();
        return scratch;
    }

    private static void Add(Span<Iq> from, Span<Iq> to) =>
        TensorPrimitives.Add(MemoryMarshal.Cast<Iq, float>(from), MemoryMarshal.Cast<Iq, float>(to), MemoryMarshal.Cast<Iq, float>(to));

    /// <summary>A burst at this antenna. Its placement counts from the run's first slot, and has no sample rate yet.</summary>
    private sealed record Arrival(AirBurst Burst, Lazy<Burst> Shaped, BurstPlacement Placement, double FadeShiftS)
    {
        public double EndS => Placement.StartS + (Burst.Waveform.DurationS * (1 + Placement.Stretch));

        public bool Fits(Band band) => Burst.Band.CentreHz == band.CentreHz && Burst.Band.WidthHz <= band.WidthHz;
    }
}
