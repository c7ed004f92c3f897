using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Channel;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>A burst put on the test air, with the truth against which the receiver is marked.</summary>
internal sealed record SentBurst(byte[] Payload, GoldCode Gold, double TimeS, double FrequencyHz, double EsN0Db);

/// <summary>
/// Conditions under which to measure the receiver. Every burst gets its own payload, delay, phase, carrier offset (±4.7 kHz, or
/// ±1 kHz on terrestrial links), drift (±60 Hz/s on satellite links), Doppler stretch and clock error (±20 ppm).
/// </summary>
/// <param name="Link">The waveform.</param>
/// <param name="Cn0DbHz">The mean C/N0, or the lowest if there is a spread.</param>
public sealed record AirCase(LinkId Link, double Cn0DbHz)
{
    private const double CarrierHz = 160e6;
    private const double SlotS = 60.0 / 2250;
    private const double DelaySpreadS = 0.008;

    /// <summary>How many bursts share each window.</summary>
    public int Together { get; init; } = 1;

    /// <summary>Each burst's C/N0 is drawn evenly from this many decibels above the lowest.</summary>
    public double SpreadDb { get; init; }

    /// <summary>Rice fading of 10 dB and 3 Hz.</summary>
    public bool Fades { get; init; }

    /// <summary>Whether one of the burst's slots, any one, is replaced by zeros.</summary>
    public bool BlanksSlot { get; init; }

    /// <summary>Each window has these with a seed of its own, and each spur and voice carrier anywhere in the channel.</summary>
    internal IReadOnlyList<Impairment> Impairments { get; init; } = [];

    /// <summary>Whether offset, drift and clock error are always at one of their limits.</summary>
    public bool AtLimits { get; init; }

    public Waveform Waveform => Waveform.For(Link);

    /// <summary>The case at a level above the standard's threshold.</summary>
    public static AirCase AboveThreshold(int link, double db) => new(new LinkId(link), Waveform.For(new LinkId(link)).ThresholdCn0DbHz + db);

    /// <summary>
    /// Fills samples with noise of unit power and the bursts of one window, whose slot begins <paramref name="epochS"/> into them.
    /// </summary>
    internal List<SentBurst> Render(Span<Iq> samples, int rateHz, double epochS, Random random)
    {
        var sent = new List<SentBurst>();
        samples.Clear();
        Iq[] faded = Fades ? new Iq[samples.Length] : [];
        for (int i = 0; i < Together; i++)
        {
            byte[] payload = new byte[Waveform.PayloadBytes];
            random.NextBytes(payload);
            GoldCode gold = Waveform.Spreading == Spreading.Gold ? (GoldCode)random.Next(2) : GoldCode.Ss0;
            Burst burst = new Transmitter().Modulate(Link, payload, gold);
            double cn0DbHz = Cn0DbHz + (SpreadDb * random.NextDouble());
            BurstPlacement placement = Place(rateHz, epochS, cn0DbHz, random);
            burst.AddTo(Fades ? faded : samples, placement);
            if (Fades)
            {
                new RiceFading(random.Next()).Apply(faded, 0, rateHz);
                for (int n = 0; n < samples.Length; n++)
                {
                    (samples[n], faded[n]) = (samples[n] + faded[n], default);
                }
            }

            double esN0Db = cn0DbHz - (10 * Math.Log10(Waveform.SymbolRateHz));
            sent.Add(new(payload, gold, placement.StartS + burst.FirstChipS, placement.FrequencyHz, esN0Db));
        }

        Impairment[] impairments = [.. Impairments.Select(impairment => Place(impairment, random))];
        Impairment.ApplyToSignal(impairments, samples, 0, rateHz);
        new GaussianNoise(random.NextInt64()).AddTo(samples, 1);
        Impairment.ApplyToSum(impairments, samples, 0, rateHz, noiseDensity: 1.0 / rateHz);
        if (BlanksSlot)
        {
            int first = (int)((epochS + (random.Next(Waveform.Slots) * SlotS)) * rateHz);
            samples[first..Math.Min(first + (int)(SlotS * rateHz), samples.Length)].Clear();
        }

        return sent;
    }

    private Impairment Place(Impairment impairment, Random random) => impairment with
    {
        Seed = random.Next(),
        OffsetHz = impairment.Kind is ImpairmentKind.Spur or ImpairmentKind.Voice
            ? Waveform.ChipRateHz * (1 + Waveform.RollOff) * (random.NextDouble() - 0.5)
            : impairment.OffsetHz,
    };

    private BurstPlacement Place(int rateHz, double epochS, double cn0DbHz, Random random)
    {
        double Within(double limit) => limit * (AtLimits ? (2 * random.Next(2)) - 1 : (2 * random.NextDouble()) - 1);
        bool isSatellite = Waveform.Use is not (LinkUse.Asm or LinkUse.Terrestrial);
        double offsetHz = Within(isSatellite ? 4700 : 1000);
        return new(rateHz, epochS + (DelaySpreadS * random.NextDouble()))
        {
            FrequencyHz = offsetHz,
            DriftHzPerS = isSatellite ? Within(60) : 0,
            Stretch = Within(20e-6) - (isSatellite ? offsetHz / CarrierHz : 0),
            PhaseRad = Math.Tau * random.NextDouble(),
            Gain = 1 / Math.Sqrt(GaussianNoise.PowerFor(cn0DbHz, rateHz)),
        };
    }
}
