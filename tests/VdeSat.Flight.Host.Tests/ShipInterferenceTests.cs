using NodaTime;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;
using VdeSat.Terminal.Folders;

namespace VdeSat.Flight.Host.Tests;

public class ShipInterferenceTests
{
    [Fact]
    public void A_ship_tells_of_a_spur_once_and_then_that_it_has_gone()
    {
        using var folder = new TempFolder();
        using var output = new StringWriter();
        var clock = new FakeClock(Instant.FromUtc(2026, 8, 22, 0, 34));
        using var ship = new FolderShip(new TerminalOptions(new StationId(257_000_001)), folder.Path, clock, new EventPrinter(output, json: false));
        var spur = new InterferenceFinding { Kind = InterferenceKind.Spur, OffsetHz = 3100, AboveNoiseDb = 12, TimeShare = 1 };

        for (int report = 0; report < 20; report++)
        {
            ship.Terminal.NoteInterference(new InterferenceReport(161_912_500, report < 5 ? [spur] : []));
            clock.AdvanceSeconds(5);
        }

        Assert.Collection(
            output.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => Assert.Contains("interference on 161.9125 MHz: a spur at +3.1 kHz", line, StringComparison.Ordinal),
            line => Assert.Contains("has gone: spur", line, StringComparison.Ordinal));
    }
}
