using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.BoardFiles;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Scenarios;

/// <summary>Reads an entry of a scenario's <c>boards</c>. The scenario, not the board file, says which satellites take it and when.</summary>
internal static class BoardReader
{
    public static IEnumerable<BoardSpec> Read(YamlValue entry, Scenario scenario)
    {
        YamlMap map = entry.AsMap("file", "satellite", "at");
        YamlValue file = map.Required("file");
        BulletinBoard board = file.As(_ => BoardFile.Load(file.AsPath()).Usable());
        Duration at = map["at"]?.AsMoment(scenario) ?? Duration.Zero;

        // A board takes over at the start of a frame; the first one is already in force when the run starts.
        long frame = at == Duration.Zero
            ? Timeline.SlotFrom(scenario.Start).Frame
            : (Timeline.SlotFrom(scenario.Start + at) + (Slot.PerFrame - 1)).Frame;
        IEnumerable<int> satellites = map["satellite"] is { } one
            ? [one.AsSatelliteId(scenario)]
            : scenario.Satellites.Select(satellite => satellite.Id);
        return satellites.Select(id =>
        {
            BulletinBoard own = BulletinBoard.FromBytes(board.Bytes);
            (own.Satellite, own.StartSeconds) = (id, 60 * frame);
            return new BoardSpec(id, own);
        });
    }
}
