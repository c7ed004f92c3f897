using Google.Protobuf;
using NodaTime;

namespace VdeSat.Feeder.Tests;

public sealed class SlowLinkTests
{
    private static readonly ByteString File = SlowLink.Content(100_000);

    public static IEnumerable<object[]> Links =>
        from link in new[] { (9600, 0.0), (9600, 3.0), (14_400, 1.4), (128_000, 3.0), (1_000_000, 0.6), (10_000_000, 3.0) }
        from ways in new[] { (true, false), (false, true), (true, true) }
        select new object[] { link.Item1, link.Item2, ways.Item1, ways.Item2 };

    [Theory]
    [MemberData(nameof(Links))]
    public void Content_gets_85_percent_of_the_rate_in_one_session(int bitsPerSecond, double roundTripS, bool up, bool down)
    {
        // The first three round trips find the rate. What arrives after them is timed.
        var link = new SlowLink(bitsPerSecond, roundTripS);
        link.Run(10);
        for (int i = 0; i < Math.Max(4, bitsPerSecond / 8 * 16 / File.Length); i++)
        {
            if (up)
            {
                link.Submit(File);
            }

            if (down)
            {
                link.Hear(File);
            }
        }

        link.RunUntil(() => link.Ground.Unanswered(1) == 0 && link.ReportAfter(0) is null);

        double[][] ways = [[.. link.OnBoard.Select(c => c.TimeS)], [.. link.Stored.Where(r => r.Report.Uplink is not null).Select(r => r.TimeS)]];
        foreach (double[] timesS in ways.Where(way => way.Length > 0))
        {
            double[] timed = [.. timesS.Where(timeS => timeS > 10 + (3.5 * roundTripS))];
            double share = (timed.Length - 1) * File.Length * 8.0 / (timed[^1] - timed[0]) / bitsPerSecond;
            Assert.InRange(share, 0.85, 1);
        }

        Assert.Equal(1, link.Sessions);
        Assert.All(link.OnBoard, command => Assert.True(File == command.Command.Submit.Data));
    }

    [Theory]
    [InlineData("silence")]
    [InlineData("cancel")]
    [InlineData("message")]
    public void What_is_urgent_is_answered_within_10_s_whenever_it_comes_and_with_files_going_both_ways(string kind)
    {
        double worstS = 0;
        for (double afterS = 0; afterS < 70; afterS += 3.7)
        {
            var link = new SlowLink(14_400, 1.4);
            link.RunUntil(() => link.Sessions == 1);
            Command file = link.Submit(File, priority: 15);
            link.Submit(File, priority: 15);
            link.Hear(File);
            link.Hear(File);
            link.Run(afterS);

            Command urgent = kind switch
            {
                "silence" => link.Send(new Command { Silence = new() }),
                "cancel" => link.Send(new Command { Cancel = new() { MessageId = file.Submit.MessageId } }),
                _ => link.Submit(SlowLink.Content(500), priority: 15),
            };
            worstS = Math.Max(worstS, link.RunUntil(() => link.Stored.Exists(r => r.Report.Result?.CommandId == urgent.Id)));
        }

        Assert.InRange(worstS, 1.4, 10);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void Contacts_shorter_than_a_file_add_up(bool groundRestarts, bool payloadRestarts)
    {
        // A file takes 60 s. Of each contact of 30 s, the opening and what is in flight at its end take about 4.
        var link = new SlowLink(14_400, 1.4);
        for (int i = 0; i < 3; i++)
        {
            link.Submit(File);
            link.Hear(File);
        }

        for (int contact = 0; contact < 8; contact++)
        {
            link.Run(30);
            link.Cut(groundRestarts, payloadRestarts);
        }

        Assert.Equal([true, true, true], link.OnBoard.Select(c => c.Command.Submit.Data == File));
        Assert.Equal([true, true, true], link.Stored.Select(r => r.Report.Uplink?.Data).OfType<ByteString>().Select(data => data == File));
        Assert.Empty(link.PayloadDisk.Pieces);
    }

    [Fact]
    public void Through_random_cuts_and_lost_pieces_on_disk_everything_arrives_whole()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            var link = new SlowLink(random.Next(20_000, 200_000), random.NextDouble() * 2);
            List<Command> sent = [];
            List<ByteString> heard = [];
            for (int round = 0; round < 40; round++)
            {
                sent.Add(link.Submit(SlowLink.Content(random.Next(1 << random.Next(17))), (uint)random.Next(16)));
                heard.Add(SlowLink.Content(random.Next(1 << random.Next(17))));
                link.Hear(heard[^1]);
                link.Run(random.NextDouble() * 5);
                if (random.Next(3) == 0)
                {
                    link.PayloadDisk.Pieces.RemoveAll(_ => random.Next(10) == 0);
                    link.Cut(random.Next(2) == 0, random.Next(2) == 0);
                }
            }

            link.RunUntil(() => link.Ground.Unanswered(1) == 0 && link.ReportAfter(0) is null);
            link.Run(5);
            Assert.Equal(sent, link.OnBoard.Select(c => c.Command).OrderBy(command => command.Id));
            Assert.True(heard.SequenceEqual(link.Stored.Select(r => r.Report.Uplink?.Data).OfType<ByteString>()), $"Seed {seed}");
            Assert.Empty(link.PayloadDisk.Pieces);
        }
    }

    [Fact]
    public void A_cancelled_file_goes_no_further_and_its_pieces_are_dropped()
    {
        var link = new SlowLink(14_400, 1.4);
        Command file = link.Submit(File);
        link.Run(20);
        Assert.NotEmpty(link.PayloadDisk.Pieces);

        Command cancel = link.Send(new Command { Cancel = new() { MessageId = file.Submit.MessageId } });
        link.Run(100);

        Assert.Equal(cancel, Assert.Single(link.OnBoard).Command);
        Assert.Equal((0, 0), (link.Ground.Unanswered(1), link.PayloadDisk.Pieces.Count));
    }

    [Fact]
    public void Commands_go_by_importance_but_never_ahead_of_one_that_they_rest_on()
    {
        var link = new SlowLink(14_400, 1.4);
        Command low = link.Submit(SlowLink.Content(5000), priority: 1);
        Command table = link.Send(new Command { DopplerTable = new() { Station = 9 } });
        Command high = link.Submit(SlowLink.Content(5000), priority: 9, ship: 9);
        Command quiet = link.Send(new Command { QuietPairs = new() });
        Command overruled = link.Send(new Command { Resume = new() });
        Command silence = link.Send(new Command { Silence = new() });
        Command resume = link.Send(new Command { Resume = new() });

        link.Run(30);

        Assert.Equal([overruled, silence, quiet, resume, table, high, low], link.OnBoard.Select(c => c.Command));
    }

    [Theory]
    [InlineData(30)]
    [InlineData(-30)]
    [InlineData(3)]
    public void A_step_of_the_payloads_clock_does_not_slow_the_link(int stepS)
    {
        var link = new SlowLink(64_000, 3);
        for (int i = 0; i < 10; i++)
        {
            link.Submit(File);
        }

        link.Run(30);
        link.PayloadClock.Advance(Duration.FromSeconds(stepS));

        Assert.InRange(30 + link.RunUntil(() => link.OnBoard.Count == 10), 125, 155);
    }

    [Theory]
    [InlineData(9600)]
    [InlineData(1_000_000)]
    public void The_ground_learns_the_rate(int bitsPerSecond)
    {
        var link = new SlowLink(bitsPerSecond, 1.4);
        Assert.Null(link.Ground.BytesPerSecond(1));
        for (int i = 0; i < 50; i++)
        {
            link.Submit(File);
        }

        link.Run(30);

        Assert.InRange(link.Ground.BytesPerSecond(1)!.Value * 8 / bitsPerSecond, 0.85, 1.05);
    }
}
