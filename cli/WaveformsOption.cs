using System.CommandLine;
using VdeSat.Earlier;
using VdeSat.Files;

namespace VdeSat.Cli;

/// <summary><c>--waveform NAME,…</c>, which may be repeated, for every command that takes the earlier editions' waveforms.</summary>
internal sealed class WaveformsOption : Option<string[]>
{
    private static readonly string Known = string.Join(", ", EarlierWaveform.All.Select(waveform => waveform.Name));

    public WaveformsOption(string purpose, string helpName = "NAME,…")
        : base("--waveform")
    {
        HelpName = helpName;
        Description = $"{purpose}: {Known}. Each is a reconstruction of M.2092-0 or of IALA's draft, whose texts are not enough to interoperate.";
    }

    /// <summary>The waveforms named, each once; none if the flag is absent.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="excluded">The flags that mean nothing with this one.</param>
    public EarlierWaveform[] Read(ParseResult parsed, params string[] excluded)
    {
        IEnumerable<string> names = (parsed.GetValue(this) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries));
        EarlierWaveform[] waveforms = [.. names.Select(Parse).Distinct()];
        Option? clash = parsed.CommandResult.Command.Options
            .FirstOrDefault(option => excluded.Contains(option.Name) && parsed.GetResult(option) is { Implicit: false });
        return waveforms.Length > 0 && clash is not null
            ? throw new InputException($"{clash.Name} is for M.2092-1's Link IDs, and does not go with --waveform")
            : waveforms;
    }

    private static EarlierWaveform Parse(string name) =>
        EarlierWaveform.Find(name) ?? throw new InputException($"--waveform: {InputException.Quote(name)} is not one of {Known}");
}
