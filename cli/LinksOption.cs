using System.CommandLine;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Monitor;

namespace VdeSat.Cli;

/// <summary><c>--link N,…</c>, which may be repeated, for every command that works on several links.</summary>
internal sealed class LinksOption : Option<string[]>
{
    public LinksOption(string description)
        : base("--link")
    {
        (HelpName, Description) = ("N,…", description);
    }

    /// <summary>The links named, each once; none if the flag is absent.</summary>
    public LinkId[] Read(ParseResult parsed) => [.. (parsed.GetValue(this) ?? []).SelectMany(Words).Select(Parse).Distinct()];

    private static string[] Words(string list) =>
        list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries) is { Length: > 0 } words ? words : [list];

    private static LinkId Parse(string word) =>
        Tuning.Waveforms.FirstOrDefault(waveform => $"{waveform.Link}" == word.TrimStart('0'))?.Link ?? throw new InputException(
            $"--link: {InputException.Quote(word)} is not one of {string.Join(", ", Tuning.Waveforms.Select(waveform => waveform.Link))}");
}
