using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Says what was seen in a source in which nothing decoded, and what to try.</summary>
public static class Advice
{
    private const double UsualOffsetHz = 4900;

    // Fades take a few bursts that are strong on average. Where this many decode for each that fails, the reading is not the cause.
    private const int DecodedPerFade = 4;
    private const string ReadingsAdvice = "try: --readings any, for strong bursts that fail: their maker may read the standard otherwise";
    private const string SignatureAdvice = "try: --cpm-signature DIR, for Link 20 from another maker's terminal";

    public static IEnumerable<string> For(Survey survey)
    {
        string channel = survey.CentreHz is { } centreHz ? $"{(centreHz + survey.OffsetHz) / 1e6:0.0000##} MHz" : $"{survey.OffsetHz:0} Hz";
        yield return $"nothing decoded in {survey.Seconds:0.###} s at {survey.SampleRateHz:0.#} samples a second, searching around " +
            $"{channel} for Links {string.Join(", ", survey.Links)}";
        if (survey.Peak == 0 && survey.BadSamples == 0)
        {
            yield return survey.Samples == 0 ? "seen: no samples at all" : "seen: only zeros; check the radio and the recorder";
            yield break;
        }

        IReadOnlyList<Emission> emissions = Emission.Find(survey.Band);
        foreach (string line in Levels(survey).Concat(Failures(survey)).Concat(emissions.Select(emission => Describe(survey, emission))))
        {
            yield return $"seen: {line}";
        }

        if (emissions.Count == 0)
        {
            yield return "seen: a level spectrum, with no signal above the noise (a weak downlink can look so and still decode)";
        }

        if (MayReadOtherwise(survey))
        {
            yield return ReadingsAdvice;
        }

        yield return survey.Options.SwapIq ? "try: without --swap-iq" : "try: --swap-iq, if the radio or recorder exchanges I and Q";
        if ((survey.Options.MaxOffsetHz ?? 0) < 20_000)
        {
            yield return "try: --max-offset 20000, if the radio's oscillator is poor (100 ppm is 16 kHz)";
        }

        if (UsesBuiltInSignature(survey))
        {
            yield return SignatureAdvice;
        }

        yield return $"try: checking --rate, --format, --frequency and --channel{(survey.Options.Links.Count > 0 ? ", or leaving out --link" : "")}" +
            (survey.Options.ForReport ? "" : "; --report FILE.html shows the waterfall");
    }

    /// <summary>What may still be missing when some links did decode.</summary>
    public static IEnumerable<string> Beside(IReadOnlySet<LinkId> heard, Survey survey)
    {
        bool heardUplink = heard.Any(link => Waveform.For(link).Use == LinkUse.Uplink);
        if (UsesBuiltInSignature(survey) && heardUplink && !heard.Contains(LinkId.UplinkSignalling))
        {
            yield return "seen: uplink data, but no Link 20";
            yield return SignatureAdvice;
        }

        if (MayReadOtherwise(survey))
        {
            yield return ReadingsAdvice;
        }
    }

    // Only these links have padding beside a tail (D2), or 8-PSK (D4).
    private static bool DependsOnReadings(LinkId link) => link.Value is 19 or 22 or 23 or 26 or 27;

    private static bool MayReadOtherwise(Survey survey) => !survey.Options.FindsReadings && survey.Failures
        .Where(failure => DependsOnReadings(failure.Link) && failure.EsN0Db > Waveform.For(failure.Link).ThresholdEsN0Db)
        .CountBy(failure => failure.Link)
        .Any(failed => survey.Decoded.GetValueOrDefault(failed.Key) < DecodedPerFade * failed.Value);

    private static bool UsesBuiltInSignature(Survey survey) =>
        survey.Links.Contains(LinkId.UplinkSignalling) && survey.Options.CpmSignature is null or { IsBuiltIn: true };

    private static IEnumerable<string> Levels(Survey survey)
    {
        if (survey.BadSamples > survey.Samples / 100)
        {
            yield return $"{100.0 * survey.BadSamples / survey.Samples:0}% of the samples are not usable numbers; --format is probably wrong";
        }
        else if (survey.ClippedShare > 0.1 && survey.Peak is > 0.98f and < 1.02f)
        {
            yield return $"{100 * survey.ClippedShare:0}% of the samples are at full scale; lower the radio's gain, or check --format";
        }
    }

    private static IEnumerable<string> Failures(Survey survey) =>
        survey.Failures.GroupBy(failure => failure.Link).OrderByDescending(group => group.Count()).Take(3).Select(group =>
        {
            FailedBurst best = group.MaxBy(failure => failure.EsN0Db);
            double neededDb = Waveform.For(group.Key).ThresholdEsN0Db;
            return $"{group.Count()} syncword(s) like Link {group.Key}'s with no good CRC; the best, at {best.TimeS:0.000} s and " +
                $"{(int)Math.Round(best.FrequencyOffsetHz):+0;-0} Hz, had about {best.EsN0Db:0.0} dB Es/N0 where {neededDb:0.0} dB is needed";
        });

    private static string Describe(Survey survey, Emission emission)
    {
        double awayHz = emission.OffsetHz - survey.OffsetHz;
        double flagHz = Math.Round(((survey.CentreHz ?? 0) + emission.OffsetHz) / 500) * 500;
        bool usualWidth = Tuning.Waveforms.Any(waveform => Math.Abs((emission.WidthHz / waveform.ChipRateHz) - 1) < 0.2);
        bool mirrored = Math.Abs(survey.OffsetHz) > UsualOffsetHz && Math.Abs(emission.OffsetHz + survey.OffsetHz) < UsualOffsetHz;
        string hint = (mirrored, Math.Abs(awayHz) > (survey.Options.MaxOffsetHz ?? UsualOffsetHz), usualWidth) switch
        {
            (true, _, _) => "; it mirrors the channel, so I and Q are probably exchanged (--swap-iq)",
            (_, true, _) => $"; try --channel {flagHz:0}",
            (_, _, false) => "; no link is that wide, so check --rate",
            _ => "",
        };
        return $"a signal {emission.WidthHz / 1000:0} kHz wide and {emission.StrengthDb:0} dB above the floor, " +
            $"{awayHz / 1000:+0.0;-0.0;0} kHz from the channel, near {emission.TimeS:0.0} s{hint}";
    }
}
