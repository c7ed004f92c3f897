using System.Globalization;
using System.Text.Json;
using NodaTime;
using NodaTime.Text;
using Xunit.Abstractions;

namespace VdeSat.Orbits.Tests;

public class OrbitTests(ITestOutputHelper output)
{
    private static readonly Instant Day = Instant.FromUtc(2026, 8, 22, 0, 0);

    private static Orbit NorSat2 => new(OrbitalElements.Load(Path.Combine(Needs.Root, "sim", "examples", "norsat-2.tle")));

    [SkippableTheory]
    [InlineData("5")]
    [InlineData("6251")]
    [InlineData("22312")]
    [InlineData("28057")]
    [InlineData("28350")]
    [InlineData("28872")]
    [InlineData("29141")]
    [InlineData("29238")]
    [InlineData("88888")]
    public void Near_Earth_cases_match_Vallado_within_a_millimetre(string number)
    {
        var orbit = new Orbit(OrbitalElements.Load(Needs.Reference("orbits/SGP4-VER.TLE"), number));
        double[][] rows =
        [
            .. File.ReadLines(Needs.Reference("orbits/tcppver.out")).SkipWhile(line => line != $"{number} xx").Skip(1)
                .TakeWhile(line => !line.EndsWith("xx", StringComparison.Ordinal))
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Take(7)
                    .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()),
        ];

        Assert.True(rows.Length > 10);
        Assert.All(rows, row =>
        {
            (Vector3D position, Vector3D velocity) = orbit.InertialStateAt(orbit.Elements.Epoch + Duration.FromMinutes(row[0]));
            Assert.InRange((position - new Vector3D(row[1], row[2], row[3])).Length, 0, 1e-6);
            Assert.InRange((velocity - new Vector3D(row[4], row[5], row[6])).Length, 0, 1e-8);
        });
    }

    [SkippableFact]
    public void Passes_agree_with_Skyfield()
    {
        using var reference = JsonDocument.Parse(File.ReadAllText(Needs.Reference("orbits/norsat-2-passes.json")));
        var place = new GroundPosition(72, 20);
        Orbit orbit = NorSat2;
        Pass[] passes = [.. orbit.Passes(place, Day, Day + Duration.FromDays(1))];

        Assert.Equal(reference.RootElement.GetArrayLength(), passes.Length);
        foreach ((JsonElement expected, Pass pass) in reference.RootElement.EnumerateArray().Zip(passes))
        {
            double aos = (pass.Aos - InstantPattern.ExtendedIso.Parse(expected.GetProperty("aos").GetString()!).Value).TotalSeconds;
            double los = (pass.Los - InstantPattern.ExtendedIso.Parse(expected.GetProperty("los").GetString()!).Value).TotalSeconds;
            double elevation = pass.MaxElevationDeg - expected.GetProperty("max_elevation_deg").GetDouble();
            double doppler = place.LookAt(orbit.StateAt(pass.Aos)).DopplerHz(161_912_500) - expected.GetProperty("aos_doppler_hz").GetDouble();
            output.WriteLine($"{aos:F2} s, {los:F2} s, {elevation:F3} deg, {doppler:F2} Hz");
            Assert.Equal(0, place.LookAt(orbit.StateAt(pass.Aos)).ElevationDeg, 1e-4);
            Assert.InRange(aos, -1, 1);
            Assert.InRange(los, -1, 1);
            Assert.InRange(elevation, -0.05, 0.05);
            Assert.InRange(doppler, -5, 5);
        }
    }

    [Fact]
    public void The_search_finds_what_looking_every_five_seconds_finds()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 30; trial++)
        {
            double altitudeKm = 350 + (random.NextDouble() * (trial % 3 == 0 ? 5000 : 800));
            OrbitalElements elements = OrbitalElements.Circular("x", Day, altitudeKm, random.Next(181), random.Next(360), random.Next(360));
            var orbit = new Orbit(elements with { Eccentricity = random.NextDouble() * (altitudeKm - 300) / (altitudeKm + 6378) });
            var place = new GroundPosition(random.Next(-90, 91), random.Next(-180, 180));
            double horizon = trial % 2 * random.Next(40);
            Pass[] passes = [.. orbit.Passes(place, Day, Day + Duration.FromHours(12), horizon)];
            for (Instant time = Day; time < Day + Duration.FromHours(12); time += Duration.FromSeconds(5))
            {
                double elevation = place.LookAt(orbit.StateAt(time)).ElevationDeg;
                int index = Array.FindIndex(passes, pass => pass.Aos <= time && time <= pass.Los);
                Assert.True(elevation > horizon == index >= 0 || Math.Abs(elevation - horizon) < 1e-3, $"trial {trial} at {time}");
                Assert.True(index < 0 || elevation <= passes[index].MaxElevationDeg + 1e-3, $"trial {trial} at {time}");
            }
        }
    }

    [Fact]
    public void A_pass_of_a_few_seconds_is_found()
    {
        var place = new GroundPosition(72, 20);
        Pass whole = NorSat2.Passes(place, Day, Day + Duration.FromHours(1)).Single();

        Pass tip = NorSat2.Passes(place, Day, Day + Duration.FromHours(1), whole.MaxElevationDeg - 0.01).Single();

        Assert.InRange(tip.Duration.TotalSeconds, 1, 10);
    }

    [Fact]
    public void A_pass_under_way_is_given_whole()
    {
        Instant during = Day + Duration.FromMinutes(43);

        Pass pass = NorSat2.Passes(new GroundPosition(72, 20), during, during + Duration.FromSeconds(1)).Single();

        Assert.InRange((pass.Aos - Day).TotalSeconds, 2081, 2083);
        Assert.InRange((pass.Los - Day).TotalSeconds, 2749, 2751);
    }

    [Fact]
    public void The_satellite_is_overhead_at_its_sub_point_and_north_of_a_place_to_the_south()
    {
        SatelliteState state = NorSat2.StateAt(Day + Duration.FromMinutes(30));
        GroundPosition below = state.SubPoint();

        Look overhead = new GroundPosition(below.LatitudeDeg, below.LongitudeDeg).LookAt(state);
        Look fromSouth = new GroundPosition(below.LatitudeDeg - 5, below.LongitudeDeg).LookAt(state);
        Look fromWest = new GroundPosition(below.LatitudeDeg, below.LongitudeDeg - 1).LookAt(state);

        Assert.Equal(90, overhead.ElevationDeg, 1e-4);
        Assert.Equal(below.HeightKm, overhead.RangeKm, 1e-6);
        Assert.Equal(0, Math.IEEERemainder(fromSouth.AzimuthDeg, 360), 1e-6);
        Assert.Equal(90, fromWest.AzimuthDeg, 0.6);
    }

    [Fact]
    public void A_deep_space_orbit_is_refused_by_name()
    {
        var refusal = Assert.Throws<OrbitException>(() => new Orbit(OrbitalElements.Circular("HIGH 1", Day, 20_200, 55, 0, 0)));

        Assert.Contains("HIGH 1 is in a deep-space orbit", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_satellite_stays_decayed()
    {
        var orbit = new Orbit(NorSat2.Elements with { BStar = 0.05 });

        Assert.All(
            Enumerable.Range(1, 50),
            years => Assert.Contains(
                "decayed", Assert.Throws<OrbitException>(() => orbit.StateAt(Day + Duration.FromDays(365 * years))).Message));
    }
}
