using VdeSat.Files;
using VdeSat.Modem.Channel;

namespace VdeSat.Hil.Rig;

/// <summary>Whose receiver meets an impairment.</summary>
internal enum Victim
{
    Both,
    Ship,
    Payload,
}

/// <summary>An entry of <c>pass.impairments</c>. It is played into the samples that the other station sends.</summary>
internal sealed record RigImpairment(Victim At, Impairment Impairment)
{
    private const int MaxImpairments = 8;

    public static List<RigImpairment> ReadAll(YamlValue? list, int seed) => list?.AsList() switch
    {
        null => [],
        { Count: > MaxImpairments } => throw list.Error($"a pass has at most {MaxImpairments} impairments"),
        var entries => [.. entries.Select((entry, index) => Read(entry, unchecked((seed * MaxImpairments) + index)))],
    };

    private static RigImpairment Read(YamlValue value, int seed)
    {
        YamlMap map = value.AsMap("kind", "at", "level_db", "offset_hz");
        var usual = Impairment.Usual(map.Required("kind").AsChoice<ImpairmentKind>());
        (double leastDb, double mostDb) = Impairment.Levels(usual.Kind);
        return new(map["at"]?.AsChoice<Victim>() ?? Victim.Both, usual with
        {
            LevelDb = map["level_db"]?.AsNumber(leastDb, mostDb) ?? usual.LevelDb,
            OffsetHz = map["offset_hz"]?.AsNumber(-Impairment.MaxOffsetHz, Impairment.MaxOffsetHz) ?? usual.OffsetHz,
            Seed = seed,
        });
    }
}
