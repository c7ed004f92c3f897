using Google.Protobuf;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Feeder.Tests;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Fuzz.Tests.Targets;

/// <summary>
/// Feeder frames, a chunk each, from a peer that has the key. Each is sealed and made the session's next, or it would test only the seal.
/// </summary>
internal static class Frames
{
    private const int MostFrames = 32;
    private const int MostSteps = 20;
    private const ulong OurNonce = 1;

    private static readonly string CommandTopic = FeederTopics.Commands(Satellite.Id);
    private static readonly string ReportTopic = FeederTopics.Reports(Satellite.Id);
    private static readonly Terms Terms = new() { PieceBytes = FeederLimits.PieceBytes, Commands = FeederLimits.PacedCommands };
    private static readonly Lazy<(byte[] Database, long MessageId)> PreparedGateway = new(PrepareGateway);

    /// <summary>The payload then works by what it was told, and must start again on what it has stored.</summary>
    public static void ToPayload(byte[] input)
    {
        using var scratch = new Scratch();
        using (var satellite = new Satellite(scratch.Folder))
        {
            satellite.Network.Inject(CommandTopic, Satellite.Key.Seal(CommandTopic, new Frame { Kind = FrameKind.Hello, GroundNonce = OurNonce }));
            satellite.Host.StepFeeder();
            Frame offer = Last(satellite.Network, ReportTopic, FrameKind.Offer);
            Play(input, satellite.Network, CommandTopic, offer, satellite.Host.StepFeeder);
            satellite.Run(Slot.PerFrame * 3 / 2, Satellite.BusyShip());
        }

        using var restarted = new Satellite(scratch.Folder);
        restarted.Exchange();
        restarted.Run(Slot.PerFrame / 4);
    }

    public static void ToGround(byte[] input)
    {
        var network = new MemoryNetwork();
        var ground = new GroundFeeder(network.Gateway(), new FakeClock(Satellite.Start));
        ground.AddSatellite(Satellite.Id, Satellite.Key);
        ground.Send(Satellite.Id, new Command(Satellite.Submit(1, new byte[3000])) { Id = 1 });
        Answer(input, network, () =>
        {
            ground.Receive();
            ground.Acknowledge();
            ground.Flush();
        });
    }

    /// <summary>A step that throws would be tried again for ever, so one report would stop the whole gateway.</summary>
    public static void ToGateway(byte[] input)
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch["gateway.db"], PreparedGateway.Value.Database);
        var network = new MemoryNetwork();
        using GatewayCore core = OpenGateway(scratch);
        core.Attach(network.Gateway());
        Answer(input, network, () =>
        {
            for (int steps = 0; core.HasWork; steps++)
            {
                Assert.True(steps < MostSteps, "The gateway keeps finding work while no time passes.");
                core.Step();
            }
        });
    }

    public static IEnumerable<byte[]> Commands()
    {
        long now = Satellite.StartSlot.Index;
        var window = new Window { StartSlot = now + 100, EndSlot = now + 2000 };
        var point = new Feeder.DopplerPoint { Slot = now, DopplerHz = 1000 };
        Command planned = Satellite.Submit(4, Satellite.File(20).ToBytes());
        planned.Submit.MergeFrom(new Submit { Windows = { window }, ExpirySlot = now + 3000, Priority = 3, InSegments = true });
        Command[][] lists =
        [
            [.. Satellite.Traffic()[2..], planned, new() { Cancel = new() { MessageId = 2 } }],
            [planned, new() { DopplerTable = new() { Station = Satellite.Ship, Points = { point, new Feeder.DopplerPoint(point) { Slot = now + 4000 } } } }],
            [new() { QuietPairs = new() { Periods = { new QuietPeriod { Window = window, Pairs = 1 } } } }, new() { Silence = new() }, new() { Resume = new() }],
            [new() { NotifyShip = new() { Station = Satellite.Ship, Session = 1, ExpirySlot = now + 3000, Windows = { window } } }],
            [new() { PollShip = new() { MessageId = 5, Station = Satellite.Ship, ExpirySlot = now + 3000, Windows = { window } } }],
            [new() { KeepOut = new() { Windows = { window } } }, new() { DutyLimit = new() { PeriodS = 600, OnAirS = 5 } }],
            [new() { GroundTimer = new() { TimeoutS = 20 } }, new() { SafeMode = new() { On = true } }, new() { SafeMode = new() }],
            [new() { TimeTagged = new() { Slot = now + 50, Command = planned.ToByteString() } }, new() { CancelTimeTagged = new() { CommandId = 9 } }],
            [new() { RotateKey = new() { Salt = ByteString.CopyFrom(new byte[32]) } }, new() { Configure = new() { TelemetryPeriodS = 5 } }],
        ];
        foreach (Command[] list in lists)
        {
            var frame = new Frame { Commands = { list.Prepend(Satellite.Stage(Satellite.Board())).Select((c, i) => new Command(c) { Id = (ulong)i + 1 }) } };
            yield return Record(frame, new Frame { StoredReport = 3, ReceivedSequence = 2, ReceivedAtMs = 700 });
        }

        yield return Record(Cut(Satellite.Submit(1, new byte[300])));
    }

    public static IEnumerable<byte[]> Reports()
    {
        using Satellite satellite = Satellite.AfterAPass();
        satellite.Exchange();
        List<Report> reports = satellite.Reports.ConvertAll(report => new Report(report) { StoreId = 1 });
        foreach (Report report in reports.Where(report => report.Status is not null))
        {
            // The gateway's name for its first attempt at the message.
            report.Status.MessageId = ((ulong)PreparedGateway.Value.MessageId << 16) + 1;
        }

        foreach (IGrouping<Report.BodyOneofCase, Report> kind in reports.GroupBy(report => report.BodyCase))
        {
            yield return Record(new Frame { Reports = { kind.Take(4) }, ReceivedSequence = 1, ReceivedAtMs = 700 });
        }

        yield return Record(new Frame { LiveReports = { reports.First(report => report.Telemetry is not null) } });
        yield return Record(Cut(reports.MaxBy(report => report.CalculateSize())!));
    }

    private static byte[] Record(params Frame[] frames) =>
        Chunks.Join(frames.Prepend(new Frame { Terms = Terms }).Select(frame => frame.ToByteArray()));

    private static Frame[] Cut(IMessage whole)
    {
        const int FirstBytes = 256;
        byte[] bytes = whole.ToByteArray();
        var first = new Piece { Parcel = 5, TotalBytes = bytes.Length, Data = ByteString.CopyFrom(bytes, 0, FirstBytes) };
        var last = new Piece(first) { Offset = FirstBytes, Data = ByteString.CopyFrom(bytes.AsSpan(FirstBytes)) };
        return [new Frame { Pieces = { first } }, new Frame { Pieces = { last } }];
    }

    private static Frame Last(MemoryNetwork network, string topic, FrameKind kind) =>
        network.Recording.Select(sent => Satellite.Key.Open(topic, sent.Message)).Last(frame => frame?.Kind == kind)!;

    /// <summary>Plays the payload. The first chunk is also its offer, so that the terms are fuzzed too.</summary>
    private static void Answer(byte[] input, MemoryNetwork network, Action step)
    {
        step();
        var offer = new Frame { Kind = FrameKind.Offer, GroundNonce = Last(network, CommandTopic, FrameKind.Hello).GroundNonce, PayloadNonce = OurNonce };
        network.Inject(ReportTopic, Satellite.Key.Seal(ReportTopic, [.. Chunks.Split(input).FirstOrDefault([]), .. offer.ToByteArray()]));
        step();
        Play(input, network, ReportTopic, offer, step);
    }

    private static void Play(byte[] input, MemoryNetwork network, string topic, Frame offer, Action step)
    {
        var stamp = new Frame { Kind = FrameKind.Data, GroundNonce = offer.GroundNonce, PayloadNonce = offer.PayloadNonce };
        foreach (byte[] chunk in Chunks.Split(input).Take(MostFrames))
        {
            // Of two values for a field the later counts, so a chunk can still override the stamp.
            stamp.Sequence++;
            network.Inject(topic, Satellite.Key.Seal(topic, [.. stamp.ToByteArray(), .. chunk]));
            step();
        }
    }

    private static GatewayCore OpenGateway(Scratch scratch) => GatewayCore.Open(
        new GatewayOptions { DataDirectory = scratch.Folder, Fsync = false, PollInterval = null, Seed = 1, ReserveBytes = 0 },
        new FakeClock(Satellite.Start));

    private static (byte[] Database, long MessageId) PrepareGateway()
    {
        using var scratch = new Scratch();
        long id;
        using (GatewayCore core = OpenGateway(scratch))
        {
            core.Satellites.SetAsync(new SatelliteSettings(Satellite.Id) { Key = Satellite.Key }).GetAwaiter().GetResult();
            id = core.Messages.SubmitAsync(new Submission { Sender = "shore", Destination = Satellite.Ship }).GetAwaiter().GetResult().Id;
        }

        return (File.ReadAllBytes(scratch["gateway.db"]), id);
    }
}
