using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>All of <c>vdesat decode</c> between opening the source and printing.</summary>
public sealed class DecodeRun
{
    public DecodeOptions Options { get; init; } = new();

    public IReadOnlyList<ECDsa> Keys { get; init; } = [];

    public string? ExtractFolder { get; init; }

    public string? ReportPath { get; init; }

    public required Action<DecodedBurst> OnBurst { get; init; }

    public required Action<string> OnWarning { get; init; }

    /// <summary>What the bursts have shown so far, if <see cref="DecodeOptions.FindsReadings"/> is set.</summary>
    public FoundReadings Found { get; } = new();

    /// <summary>Decodes until the source ends or the run is cancelled, and returns the closing words: a tally, or advice.</summary>
    /// <param name="source">The samples.</param>
    /// <param name="sourceName">What the report calls them.</param>
    /// <param name="progress">Told how many samples have been searched.</param>
    /// <param name="cancellation">Ends the reading; what was read is still decoded and reported.</param>
    public IReadOnlyList<string> Decode(
        ISampleSource source, string sourceName, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        DecodeReport? report = ReportPath is null ? null : new DecodeReport(sourceName);
        if (ReportPath is not null)
        {
            // Better refused now than after an hour of decoding.
            ReportFile.Prepare(ReportPath);
        }

        var interpreter = new BurstInterpreter(Keys, ExtractFolder is null ? null : new SessionExtractor(ExtractFolder), Warn)
        {
            Readings = Options.Readings,
        };
        var heard = new HashSet<LinkId>();
        var edge = new SearchEdge(Options.MaxOffsetHz);
        Survey survey = Search();
        interpreter.Finish();
        if (survey.BadSamples > 0)
        {
            Warn($"{survey.BadSamples} sample(s) were NaN or out of all range, and were taken as silence");
        }

        report?.Save(ReportPath!, survey);
        string tally = $"{interpreter.Bursts} burst(s), {interpreter.Boards} bulletin board(s) and {interpreter.Sessions} session(s) " +
            $"in {survey.Seconds:0.###} s";
        IEnumerable<string> readings = Options.FindsReadings ? Found.Lines() : [];
        IEnumerable<string> interference = survey.Interference.Select(finding => $"interference, taken out: {finding}");
        return heard.Count == 0 ? [.. Advice.For(survey), .. interference] : [tally, .. interference, .. readings, .. Advice.Beside(heard, survey), .. edge.Advice()];

        Survey Search()
        {
            var finder = new BurstFinder(source, Options with { ForReport = report is not null });
            foreach (ReceivedBurst burst in finder.Find(progress, cancellation))
            {
                double elapsedS = (source as RecordingReader)?.ElapsedS(burst.TimeS) ?? burst.TimeS;
                DecodedBurst decoded = interpreter.Interpret(burst with { TimeS = elapsedS });
                edge.Add(burst);
                heard.Add(burst.Link);
                Found.Add(burst);
                report?.Add(decoded, burst.TimeS);
                OnBurst(decoded);
            }

            return finder.Survey;
        }

        void Warn(string warning)
        {
            report?.Warn(warning);
            OnWarning(warning);
        }
    }
}
