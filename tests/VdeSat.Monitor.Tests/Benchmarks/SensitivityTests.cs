using System.Text.Json;
using System.Xml.Linq;
using VdeSat.Codec;
using VdeSat.Monitor.Benchmarks;
using VdeSat.Tests.Support;

namespace VdeSat.Monitor.Tests.Benchmarks;

/// <summary>The short form of <c>vdesat bench sensitivity</c>, which measures the same targets on any number of bursts.</summary>
public class SensitivityTests
{
    public static TheoryData<string, int> Targets()
    {
        var targets = new TheoryData<string, int>();
        foreach (SensitivityTarget target in SensitivityTarget.All.Where(target => target.Case < SensitivityCase.Crowd))
        {
            targets.Add($"{target.Case}", target.Air.Link.Value);
        }

        return targets;
    }

    [Theory]
    [MemberData(nameof(Targets))]
    public void The_blind_receiver_meets_its_target_with_every_error_at_its_limit(string name, int link)
    {
        SensitivityTarget target = SensitivityTarget.All.Single(target => $"{target.Case}" == name && target.Air.Link.Value == link);
        int bursts = target.Air.Together > 1 ? 4 * target.Air.Together : ErrorCurve.BurstsFor(target.Air.Waveform, 25);

        ErrorRate rate = ErrorRate.Blind(target.Air with { AtLimits = target.Air.Together == 1 }, bursts, seed: 1);

        var result = new SensitivityResult(target, rate, []);
        Assert.True(result.IsMet, $"{rate.Lost} of {rate.Sent} lost, and {rate.Invented} invented");
        if (target.Case == SensitivityCase.Awgn)
        {
            Assert.InRange(result.EsN0ErrorDb!.Value, 0, 1);
        }
    }

    [Theory]
    [InlineData(SensitivityCase.Spur, 20)]
    [InlineData(SensitivityCase.Impulses, 21)]
    [InlineData(SensitivityCase.Voice, 34)]
    [InlineData(SensitivityCase.Radar, 20)]
    [InlineData(SensitivityCase.Mixed, 32)]
    public void Interference_takes_most_bursts_unless_it_is_cleaned(SensitivityCase name, int link)
    {
        AirCase air = SensitivityTarget.All.Single(target => target.Case == name && target.Air.Link.Value == link).Air;

        Assert.Equal(0, ErrorRate.Blind(air, 6, seed: 1).Lost);
        Assert.InRange(ErrorRate.Blind(air, 4, seed: 1, cleans: false).Lost, 3, 4);
    }

    [Theory]
    [InlineData(SensitivityCase.Ais)]
    [InlineData(SensitivityCase.Sea)]
    [InlineData(SensitivityCase.Agc)]
    [InlineData(SensitivityCase.PhaseNoise)]
    public void The_bulletin_boards_link_bears_the_other_impairments(SensitivityCase name)
    {
        AirCase air = SensitivityTarget.All.Single(target => target.Case == name && target.Air.Link == LinkId.DownlinkSignalling).Air;

        Assert.Equal(0, ErrorRate.Blind(air, 4, seed: 1).Lost);
    }

    // The twelfth burst is first taken to start one syncword early, and that guess is cleaned under before the right one is tried.
    [Fact]
    public void A_wrong_guess_at_a_burst_does_not_spoil_it()
    {
        AirCase air = SensitivityTarget.All.Single(target => target.Case == SensitivityCase.Radar && target.Air.Link.Value == 34).Air;

        Assert.Equal(0, ErrorRate.Blind(air, 13, seed: 5).Lost);
    }

    [Fact]
    public void A_crowd_of_96_comes_apart()
    {
        AirCase air = SensitivityTarget.All.Single(target => target.Case == SensitivityCase.Crowd).Air;

        ErrorRate rate = ErrorRate.InSlots(air, air.Together, seed: 1);

        Assert.InRange(rate.LostShare, 0, 0.05);
        Assert.Equal(0, rate.Invented);
    }

    [Fact]
    public void Nothing_comes_out_of_noise() =>
        Assert.Equal((0, 0), ErrorRate.FromNoise(SensitivityTarget.Waveforms.Select(waveform => waveform.Link), seconds: 5, seed: 1));

    [Fact]
    public void A_curve_runs_from_all_lost_to_none_and_is_drawn()
    {
        using var folder = new TempFolder();

        SensitivityResult[] results = new SensitivityRun(Bursts: 20, Seed: 1).Run([SensitivityCase.Awgn], [new LinkId(21)], _ => { });
        SensitivityPlots.Save(results, folder.Path);

        IReadOnlyList<CurvePoint> curve = Assert.Single(results).Curve;
        Assert.Equal((1, 0), (curve[0].LostShare, curve[^1].LostShare));
        Assert.InRange(curve[^1].Cn0DbHz, 48, 49.5);
        Assert.Contains("Link 21", XDocument.Load(Path.Combine(folder.Path, "sensitivity-uplink.svg")).Root!.Value, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(20)]
    [InlineData(22)]
    [InlineData(32)]
    [InlineData(34)]
    public void The_simulators_curves_still_describe_the_stations_receiver(int link)
    {
        using JsonDocument file = JsonDocument.Parse(File.ReadAllText(Path.Combine(Needs.Root, "sim/VdeSat.Sim/Channel/error-curves.json")));
        double middleDbHz = file.RootElement.GetProperty("links").GetProperty($"{link}").GetProperty("awgn").EnumerateArray()
            .MinBy(point => Math.Abs(point[1].GetDouble() - 0.5))[0].GetDouble();
        double LostShare(double db) => ErrorRate.InSlots(new AirCase(new LinkId(link), middleDbHz + db), 16, seed: 2).LostShare;

        Assert.InRange(LostShare(-0.6), 0.5, 1);
        Assert.InRange(LostShare(0.6), 0, 0.4);
    }
}
