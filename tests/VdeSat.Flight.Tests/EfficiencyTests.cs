using VdeSat.Codec;
using VdeSat.Terminal;
using Xunit.Abstractions;

namespace VdeSat.Flight.Tests;

/// <summary>The figures of docs/link-layer.md. VDESAT_SEEDS sets the length of the campaigns.</summary>
public sealed class EfficiencyTests(ITestOutputHelper output)
{
    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("VDESAT_SEEDS"), out int seeds) ? seeds : 20;

    [Theory]
    [InlineData(46, 102_400)]
    [InlineData(49, 102_400)]
    [InlineData(49, 20_000)]
    [InlineData(55, 102_400)]
    public void Goodput_to_one_strong_ship_is_90_percent_of_what_the_slot_map_can_carry(double cn0DbHz, int bytes) =>
        Assert.InRange(MeasureGoodput(cn0DbHz, bytes, minutes: bytes < 50_000 ? 20 : 60).Share, 0.9, 1);

    // Link 34 puts 1,021 bytes in a burst, and the DCs take 2, 6, 6, 6, 6 and 2 bursts. Link 27 puts 14,307 in each long DC.
    [Theory]
    [InlineData(49, 990, 6)]
    [InlineData(49, 4000, 5)]
    [InlineData(49, 10_000, 2.5)]
    [InlineData(55, 20_000, 2)]
    public void Smaller_messages_lose_only_the_rest_of_their_data_channels(double cn0DbHz, int bytes, double perSubframe) =>
        Assert.InRange(MeasureGoodput(cn0DbHz, bytes, minutes: 4).Messages, 4 * 3 * perSubframe, 4 * 3 * 6);

    [Theory]
    [InlineData(false, 4)]
    [InlineData(true, 3)]
    public void Small_uplinks_are_limited_by_the_bursts_of_the_ASC(bool isNotified, int perSubframe)
    {
        Air air = new();
        TestSatellite satellite = air.AddSatellite();
        satellite.NotifiesShips = isNotified;
        for (int count = 0; count < 160; count++)
        {
            air.AddShip().SendFile(air.Bytes(500));
        }

        air.Run(12);

        output.WriteLine($"{satellite.Stored.Count} uplinks in 12 minutes, {(isNotified ? "with" : "without")} notifications");
        Assert.InRange(satellite.Stored.Count, 34 * perSubframe, 160);
    }

    [Fact]
    public void With_a_fifth_of_all_bursts_lost_99_percent_arrive_within_three_passes_and_none_twice()
    {
        int total = 0;
        int[] byPass = new int[3];
        for (int seed = 0; seed < Seeds; seed++)
        {
            Air air = new(seed) { Loss = 0.2 };
            TestSatellite satellite = air.AddSatellite();
            Random random = new(seed);
            var sent = new List<(TestShip Ship, byte[] Content, long Down, uint Up)>();
            for (int index = 0; index < 3; index++)
            {
                TestShip ship = air.AddShip();
                ship.DownlinkDbHz = (_, minutes) => minutes % 96 < 12 ? 43 + (6 * Math.Sin(Math.PI * (minutes % 96) / 12)) : double.NaN;
                foreach (byte[] content in new[] { air.Bytes(random.Next(20, 2000)), air.Bytes(random.Next(2000, 102_400)) })
                {
                    sent.Add((ship, content, satellite.SendFile(ship.Id, content, message => message.Expiry = Air.At(210)),
                        ship.Terminal.Send(new(StationId.Shore, content) { Expiry = Air.At(210) })));
                }
            }

            air.Run(212, () => satellite.Core.QueuedMessages == 0 && air.Ships.TrueForAll(ship => ship.Terminal.OutboxCount == 0));

            Assert.All(satellite.Stored, stored => Assert.NotNull(TestSatellite.FileIn(stored.Bytes)));
            Assert.All(air.Ships,
                ship => Assert.All(ship.Inbox, got => Assert.Contains(sent, s => s.Ship == ship && s.Content.SequenceEqual(got.Content))));
            foreach (var (ship, content, down, up) in sent)
            {
                FlightEvent downEnd = satellite.Outcome(down)!.Value;
                MessageReport upEnd = ship.Outcome(up)!.Value;
                bool isDown = downEnd.Code == EventCode.Delivered;
                bool isUp = upEnd.Stage == MessageStage.Delivered;
                Assert.InRange(ship.Inbox.Count(got => got.Content.SequenceEqual(content)), isDown ? 1 : 0, 1);
                Assert.True(!isUp || satellite.Stored.Exists(stored => TestSatellite.FileIn(stored.Bytes) is { } got
                    && got.Content.SequenceEqual(content)));
                Assert.True(isDown || downEnd.Reason != Reason.None);
                Assert.True(isUp || upEnd.Reason != Hindrance.None);
                byPass[(downEnd.Slot - Air.Start) / Slot.PerFrame / 96] += isDown ? 1 : 0;
                byPass[(upEnd.Slot - Air.Start) / Slot.PerFrame / 96] += isUp ? 1 : 0;
                total += 2;
                if (!isDown || !isUp)
                {
                    output.WriteLine($"seed {seed}, down {downEnd.Code} {downEnd.Reason}, up {upEnd.Stage} {upEnd.Reason}");
                }
            }
        }

        output.WriteLine($"{total} messages; delivered in each pass: {string.Join(", ", byPass)}");
        Assert.InRange(byPass.Sum(), 0.99 * total, total);
    }

    [Fact]
    public void One_fading_pass_carries_a_chart_down_a_warning_to_all_and_a_report_up()
    {
        double slowest = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            Air air = new(seed) { Fades = true };
            TestSatellite satellite = air.AddSatellite();
            for (int index = 0; index < 3; index++)
            {
                // Annex 5 Table 56 over a pass that goes overhead, where the antennas have a null.
                double[] levels = [43.2, 45, 46.5, 48.8, 49.4, 45, 34, 45, 49.4, 48.8, 46.5, 45, 43.2, 43.2];
                double rise = 0.7 + (0.2 * index);
                air.AddShip().DownlinkDbHz = (_, minutes) => minutes - rise is >= 0 and < 12 and var t
                    ? double.Lerp(levels[(int)t], levels[(int)t + 1], t % 1)
                    : double.NaN;
            }

            long chart = satellite.SendFile(air.Ships[0].Id, air.Bytes(102_400));
            long warning = satellite.SendFile(StationId.Broadcast, air.Bytes(900),
                message => (message.Repeats, message.Windows) = (3, [new(Air.At(2.3), Air.At(12))]));
            uint report = air.Ships[1].SendFile(air.Bytes(20_480));

            air.Run(13);

            Assert.Equal((EventCode.Delivered, EventCode.Sent), (satellite.Outcome(chart)?.Code, satellite.Outcome(warning)?.Code));
            Assert.Equal(MessageStage.Delivered, air.Ships[1].Outcome(report)?.Stage);
            Assert.All(air.Ships, ship => Assert.Single(ship.Inbox, message => message.IsBroadcast));
            slowest = Math.Max(slowest, (satellite.Outcome(chart)!.Value.Slot - Air.Start) * Slot.Seconds);
        }

        output.WriteLine($"The chart took at most {slowest:F0} s from the start.");
    }

    private (int Messages, double Share) MeasureGoodput(double cn0DbHz, int bytes, double minutes)
    {
        Air air = new();
        TestSatellite satellite = air.AddSatellite();
        TestShip ship = air.AddShip();
        ship.DownlinkDbHz = (_, _) => cn0DbHz;
        byte[] content = air.Bytes(bytes);
        for (int count = 0; count < 128; count++)
        {
            satellite.SendFile(ship.Id, content);
        }

        air.Run(1, () => air.Minutes >= 1);
        long from = air.Now.Index;
        int delivered = ship.Inbox.Count;
        air.Run(minutes);

        // Each data channel at the best link that was chosen for its size, whole payloads, whether it was used or not.
        int[] links = [.. air.Log.Where(burst => burst.IsFragment && burst.Start >= from).Select(burst => burst.Sent.Link.Value).Distinct()];
        int Capacity(int slots) =>
            links.Select(link => Waveform.For(new(link))).Max(waveform => slots / waveform.Slots * waveform.PayloadBytes);
        double capacity = minutes * 3 * ((2 * Capacity(30)) + (4 * Capacity(90)));
        double goodput = (double)(ship.Inbox.Count - delivered) * bytes;
        double kbitPerS = goodput * 8 / 60_000 / minutes;
        output.WriteLine($"{cn0DbHz} dBHz, {bytes} B: links {string.Join(' ', links)}, {kbitPerS:F1} kbit/s, {goodput / capacity:P1}");
        Assert.InRange(ship.Inbox.Count, 1, 127);
        return (ship.Inbox.Count - delivered, goodput / capacity);
    }
}
