using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Cli;

/// <summary>What <c>sim</c> and <c>sim sweep</c> share: which scenario, what to change in it, and where results go.</summary>
internal sealed class ScenarioArguments
{
    private readonly Argument<string?> _file = new("scenario") { Arity = ArgumentArity.ZeroOrOne, Description = "The scenario, in YAML." };
    private readonly Option<string?> _example = new("--example")
    {
        HelpName = "NAME",
        Description = $"Run an example instead: {string.Join(", ", Examples.All)}.",
    };
    private readonly Option<string> _out = new("--out")
    {
        HelpName = "DIR",
        Description = "Where the results go.",
        DefaultValueFactory = _ => "out",
    };
    private readonly Option<string?> _seed = new("--seed") { HelpName = "N", Description = "Replace the scenario's seed." };
    private readonly Option<string?> _fidelity = new("--fidelity")
    {
        HelpName = "waveform|link",
        Description = "Replace the scenario's fidelity.",
    };
    private readonly Option<string[]> _set = new("--set")
    {
        HelpName = "KEY=VALUE",
        Description = "Replace any setting, as in channel.fading=none, ships.2.lat=75 or satellites.pairs=[A,C].",
    };

    public ScenarioArguments(Command command)
    {
        command.Add(_file);
        foreach (Option option in new Option[] { _example, _out, _seed, _fidelity, _set, Json, Signature })
        {
            command.Add(option);
        }
    }

    public Option<bool> Json { get; } = new("--json") { Description = "Print one JSON object a line instead of a table." };

    public CpmSignatureOption Signature { get; } = new();

    public string Folder(ParseResult parsed) => parsed.GetRequiredValue(_out);

    public List<string> Settings(ParseResult parsed) =>
    [
        .. parsed.GetValue(_set) ?? [],
        .. new[] { _seed, _fidelity }.Where(option => parsed.GetValue(option) is not null)
            .Select(option => $"{option.Name[2..]}={parsed.GetValue(option)}"),
    ];

    /// <summary>Runs work on the path of the scenario.</summary>
    public Task<int> UseAsync(ParseResult parsed, Func<string, Task<int>> work) => (parsed.GetValue(_file), parsed.GetValue(_example)) switch
    {
        ({ } path, null) => work(path),
        (null, { } example) => Examples.UseAsync(example, work),
        _ => throw new InputException("name either a scenario file or an example, as in 'vdesat sim --example arctic-pass'"),
    };
}
