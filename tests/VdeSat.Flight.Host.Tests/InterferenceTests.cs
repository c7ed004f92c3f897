using VdeSat.Feeder;
using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Flight.Host.Tests;

public class InterferenceTests
{
    [Fact]
    public void Telemetry_carries_a_spur_to_the_ground_until_it_has_been_gone_for_two_minutes()
    {
        using var bench = new Bench();
        var spur = new InterferenceFinding { Kind = InterferenceKind.Spur, OffsetHz = 3100, AboveNoiseDb = 12, TimeShare = 1 };
        bench.Reports.Clear();

        bench.Host.NoteInterference(new InterferenceReport(157_312_500, [spur]));
        bench.Run(3.1);

        Telemetry[] telemetry = [.. bench.Reports.Select(report => report.Telemetry).OfType<Telemetry>()];
        Interferer told = Assert.Single(telemetry[0].Interference);
        Assert.Equal((InterfererKind.Spur, 157_312_500u, 3100), (told.Kind, told.CarrierHz, told.OffsetHz));
        Assert.StartsWith("a spur at +3.1 kHz", told.Text, StringComparison.Ordinal);
        Assert.Empty(telemetry[^1].Interference);
    }
}
