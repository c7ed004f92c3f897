using VdeSat.Earlier;
using VdeSat.Modem;
using VdeSat.Modem.Channel;

namespace VdeSat.Monitor.Reconstructions;

/// <summary>The bursts of an earlier waveform that were lost at one level.</summary>
/// <param name="Cn0DbHz">The level, before fading.</param>
/// <param name="Sent">The bursts sent.</param>
/// <param name="Lost">Those that the blind receiver missed.</param>
/// <param name="LostInSync">Those that the same demodulator missed when told the true timing, carrier and fading.</param>
/// <param name="Invented">Bursts reported that were not sent.</param>
public sealed record FrameErrorRate(double Cn0DbHz, int Sent, int Lost, int LostInSync, int Invented)
{
    private const double DopplerHz = 4000;
    private const double DriftHzPerS = 60;
    private const double CarrierHz = 161.9125e6;
    private const double ClockError = 20e-6;
    private const double LeastLeadS = 0.005;
    private const double LeadSpreadS = 0.1;

    /// <summary>Sends bursts at random times, phases, Doppler shifts and drifts. A seed gives the same ones at every level.</summary>
    public static FrameErrorRate Measure(EarlierWaveform waveform, double cn0DbHz, bool fades, int bursts, int seed)
    {
        var random = new Random(seed);
        var noise = new GaussianNoise(seed);
        var receiver = new EarlierReceiver([waveform]);
        var inSync = new FrameDemodulator(waveform);
        double rateHz = receiver.SampleRateHz;
        double Within(double limit) => limit * ((2 * random.NextDouble()) - 1);
        (var sent, var heard, int lostInSync) = (new HashSet<string>(), new List<ReceivedFrame>(), 0);
        for (int burst = 0; burst < bursts; burst++)
        {
            byte[] payload = new byte[waveform.PayloadBytes];
            random.NextBytes(payload);
            sent.Add(Convert.ToHexString(payload));
            double dopplerHz = Within(DopplerHz);
            var placement = new BurstPlacement(rateHz, LeastLeadS + (LeadSpreadS * random.NextDouble()))
            {
                FrequencyHz = dopplerHz,
                DriftHzPerS = Within(DriftHzPerS),
                PhaseRad = Within(Math.PI),
                Stretch = Within(ClockError) - (dopplerHz / CarrierHz),
            };
            var samples = new Iq[(int)((placement.StartS + waveform.DurationS + LeastLeadS) * rateHz)];
            new EarlierBurst(waveform, payload).AddTo(samples, placement);
            RiceFading? fading = fades ? new RiceFading(random.Next()) : null;
            fading?.Apply(samples, 0, rateHz);
            noise.AddTo(samples, GaussianNoise.PowerFor(cn0DbHz, rateHz));
            heard.AddRange(receiver.Process(samples));
            if (DecodeInSync(inSync, waveform, samples, placement, fading)?.SequenceEqual(payload) != true)
            {
                lostInSync++;
            }
        }

        heard.AddRange(receiver.Flush());
        int right = heard.Count(frame => sent.Remove(Convert.ToHexString(frame.Payload)));
        return new(cn0DbHz, bursts, bursts - right, lostInSync, heard.Count - right);
    }

    /// <summary>The bursts that the receivers report in white noise alone.</summary>
    public static int FromNoise(IReadOnlyList<EarlierWaveform> waveforms, double seconds, int seed) =>
        waveforms.GroupBy(waveform => waveform.Edition).Sum(edition =>
        {
            var receiver = new EarlierReceiver([.. edition]);
            var noise = new GaussianNoise(seed);
            var samples = new Iq[(int)receiver.SampleRateHz];
            int bursts = 0;
            for (int second = 0; second < seconds; second++)
            {
                Array.Clear(samples);
                noise.AddTo(samples, 1);
                bursts += receiver.Process(samples).Count;
            }

            return bursts + receiver.Flush().Count;
        });

    private static byte[]? DecodeInSync(FrameDemodulator demodulator, EarlierWaveform waveform, Iq[] samples, BurstPlacement truth, RiceFading? fading)
    {
        const double FadingStepS = 0.001;
        double firstChipS = truth.StartS + waveform.RampUpS;
        int first = (int)(firstChipS * truth.SampleRateHz) - BurstWindow.MarginSamples;
        Iq[] cut = samples[first..(first + BurstWindow.LengthFor(waveform))];
        double sinceStartS = (first / truth.SampleRateHz) - truth.StartS;
        double phaseRad = truth.PhaseRad + (Math.Tau * sinceStartS * (truth.FrequencyHz + (truth.DriftHzPerS * sinceStartS / 2)));
        Modem.Dsp.Mixer.Shift(cut, truth.SampleRateHz, -truth.FrequencyHz - (truth.DriftHzPerS * sinceStartS), -truth.DriftHzPerS, -phaseRad);
        var window = new BurstWindow(waveform, cut) { Origin = (firstChipS * truth.SampleRateHz) - first, Stretch = truth.Stretch };
        Iq[] gains =
        [
            .. Enumerable.Range(0, (int)(waveform.DurationS / FadingStepS) + 1)
                .Select(step => fading?.GainAt(firstChipS + ((step + 0.5) * FadingStepS)) ?? new Iq(1, 0)),
        ];
        return demodulator.Decode(window, timeS => gains[(int)(timeS / FadingStepS)]);
    }
}
