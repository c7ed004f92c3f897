using VdeSat.Files;
using VdeSat.Modem.Channel;

namespace VdeSat.Sim.Scenarios;

/// <summary>Whose receivers meet an impairment.</summary>
internal enum Victim
{
    Both,
    Ships,
    Satellites,
}

/// <summary>An impairment of every channel on which some stations listen.</summary>
internal sealed record ImpairmentSpec(Victim At, Impairment Impairment);

/// <summary>Reads the list <c>channel.impairments</c>.</summary>
internal static class ImpairmentReader
{
    private const int MaxImpairments = 32;

    public static List<ImpairmentSpec> Read(YamlValue? list) => list?.AsList() switch
    {
        null => [],
        { Count: > MaxImpairments } => throw list.Error($"a channel has at most {MaxImpairments} impairments"),
        var entries => [.. entries.Select(ReadOne)],
    };

    private static ImpairmentSpec ReadOne(YamlValue value)
    {
        YamlMap map = value.AsMap("kind", "at", "level_db", "offset_hz");
        var usual = Impairment.Usual(map.Required("kind").AsChoice<ImpairmentKind>());
        (double leastDb, double mostDb) = Impairment.Levels(usual.Kind);
        return new(map["at"]?.AsChoice<Victim>() ?? Victim.Both, usual with
        {
            LevelDb = map["level_db"]?.AsNumber(leastDb, mostDb) ?? usual.LevelDb,
            OffsetHz = map["offset_hz"]?.AsNumber(-Impairment.MaxOffsetHz, Impairment.MaxOffsetHz) ?? usual.OffsetHz,
        });
    }
}
