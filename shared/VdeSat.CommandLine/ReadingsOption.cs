using System.CommandLine;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.CommandLine;

/// <summary><c>--readings FILE</c>, for every command that a reading of the standard affects.</summary>
public sealed class ReadingsOption : Option<string?>
{
    private const string Any = "any";

    private readonly bool _canFind;

    /// <param name="canFind">Whether the command takes <c>any</c> too, and then finds the physical readings by itself.</param>
    public ReadingsOption(bool canFind = false)
        : base("--readings")
    {
        _canFind = canFind;
        HelpName = canFind ? "FILE|any" : "FILE";
        Description = "Another maker's answers where the standard is unclear, in YAML; see docs/readings.md."
            + (canFind ? " With 'any', find the order of padding and the 8-PSK map from the signal." : "");
    }

    public bool IsAny(ParseResult parsed) => Any.Equals(parsed.GetValue(this), StringComparison.OrdinalIgnoreCase);

    /// <summary>The file's readings, or else the defaults.</summary>
    public Readings Load(ParseResult parsed)
    {
        if (IsAny(parsed) && !_canFind)
        {
            throw new InputException(
                "--readings: only 'vdesat decode' takes 'any'. Run that with --save-readings FILE, and give the file here.");
        }

        return parsed.GetValue(this) is string path && !IsAny(parsed)
            ? ReadingsFile.Load(path, warning => StationOptions.Log($"warning: {warning}"))
            : default;
    }
}
