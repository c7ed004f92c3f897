using NodaTime;
using VdeSat.Codec;
using VdeSat.Flight.Host;
using VdeSat.Sim.Channel;
using VdeSat.Sim.Results;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Running;

/// <summary>Runs a scenario: the deployed gateway, payload and terminal code on a simulated clock and a simulated channel.</summary>
public sealed class Simulation : IDisposable
{
    // The ground and the feeder link get a turn every 2 s, which stands in for their delay. A long run, whose latencies are many minutes,
    // gives them one every 10 s, since each turn costs a transaction and a round trip through the broker.
    private const int GroundSlots = 75;
    private const int LongRunGroundSlots = 375;
    private const double LongRunS = 6 * 3600;

    // A feeder link with a rate or a delay is paced, so its ends get a turn every 80 ms in which they have work.
    private const int SlowFeederSlots = 3;

    private const int PositionSlots = 180 * Slot.PerFrame;

    private readonly Scenario _scenario;
    private readonly SimulatedClock _clock;
    private readonly Ground _ground;
    private readonly Fleet _fleet;
    private readonly Space _space;
    private readonly Arrivals _arrivals;
    private readonly Traffic _traffic;
    private readonly Spotlight _spotlight;
    private readonly AirLog _air;
    private readonly List<Recorder> _recorders;
    private readonly List<Queue<BoardSpec>> _boards;
    private readonly Dictionary<int, Slot> _boardsFreeAt = [];

    private Simulation(Scenario scenario, RunOptions options, SimulatedClock clock, Ground ground, Fleet fleet)
    {
        (_scenario, _clock, _ground, _fleet, _space) = (scenario, clock, ground, fleet, fleet.Space);
        _arrivals = new Arrivals(options.Folder);
        _traffic = new Traffic(scenario, ground.Core, _space, _arrivals);
        _spotlight = new Spotlight(_space, scenario.Duration.TotalSeconds);
        _air = new AirLog(_spotlight);
        _space.Launched += _air.Add;
        if (options.OnBurst is { } onBurst)
        {
            _space.Launched += burst => onBurst(burst.Transmission);
        }

        _recorders = [.. options.Recordings.Select(recording => StartRecorder(recording, options))];
        _boards = [.. scenario.Boards.OrderBy(board => board.Board.StartSeconds)
            .GroupBy(board => board.Satellite).Select(own => new Queue<BoardSpec>(own))];
    }

    public static async Task<RunResult> RunAsync(Scenario scenario, RunOptions options, CancellationToken cancel = default)
    {
        var clock = new SimulatedClock(scenario.Start);
        await using Ground ground = await Ground.StartAsync(scenario, clock);
        bool restarts = scenario.Faults.Any(fault => fault.Kind == FaultKind.PayloadRestart);
        PayloadOptions Adjust(PayloadOptions payload) => payload with
        {
            StoreFolder = restarts ? Path.Combine(ground.Scratch, $"payload-{payload.Satellite}") : null,
            TelemetryPeriod = Duration.FromMinutes(10),
        };

        await using Fleet fleet = await Fleet.StartAsync(scenario, ground.Core, ground.LogIn, Adjust, options.CpmSignature);
        using var simulation = new Simulation(scenario, options, clock, ground, fleet);
        return await simulation.PlayAsync(options, cancel);
    }

    public void Dispose() => _recorders.ForEach(recorder => recorder.Dispose());

    private async Task<RunResult> PlayAsync(RunOptions options, CancellationToken cancel)
    {
        // Commissioning: whatever the contacts, every satellite starts the run with its board on board.
        await StageBoardsAsync(_space.Next);
        await SettleGroundAsync();
        _fleet.LimitFeeders();

        var happenings = new Happenings(_scenario, _fleet);
        var meter = new ChannelMeter(_space, _air);
        (Slot first, Slot end) = (_space.Next, Timeline.SlotFrom(_scenario.End));
        int groundSlots = _scenario.Duration.TotalSeconds > LongRunS ? LongRunGroundSlots : GroundSlots;
        for (Slot slot = first; slot < end; slot = _space.Next)
        {
            _clock.Set(slot);
            happenings.Play(slot);
            if ((slot - first) % groundSlots == 0)
            {
                cancel.ThrowIfCancellationRequested();
                options.Progress?.Invoke((double)(slot - first) / (end - first));
                await TendGroundAsync(slot);
                if (options.NotesExpectedTimes)
                {
                    _traffic.NoteExpectedTimes();
                }
            }
            else if ((slot - first) % SlowFeederSlots == 0 && _fleet.HasSlowFeederWork())
            {
                _space.CatchUp();
                await SettleGroundAsync();
            }

            _space.Advance();
            if (options.SlotBySlot)
            {
                _space.CatchUp();
            }

            foreach (Recorder recorder in _recorders)
            {
                if (recorder.IsDue(slot))
                {
                    _space.CatchUp();
                    recorder.WriteBlock();
                }
            }

            if (_space.Next.InFrame == 0 || _space.Next == end)
            {
                _space.CatchUp();
                meter.Read();
            }
        }

        _recorders.ForEach(recorder => recorder.Finish());
        _clock.Set(end);
        _traffic.HearShips();
        await _traffic.SubmitDueAsync(_scenario.End);
        await SettleGroundAsync();
        _traffic.Close();
        options.Progress?.Invoke(1);
        return new RunResult(_scenario, _space, new Tally(_traffic.Messages), _spotlight, _air, meter.Frames, _arrivals.Unexpected);
    }

    private async Task TendGroundAsync(Slot slot)
    {
        _space.CatchUp();
        long elapsed = slot - _space.Timeline.First;
        if (elapsed > 0 && elapsed % PositionSlots == 0)
        {
            await _fleet.ReportPositionsAsync();
        }

        _traffic.HearShips();
        _spotlight.Follow(_space.Timeline.SecondsAt(slot));
        await StageBoardsAsync(slot);
        await _traffic.SubmitDueAsync(_clock.GetCurrentInstant());
        await SettleGroundAsync();
    }

    /// <summary>Steps gateway and payloads in a fixed order until neither has more to say. No simulated time passes.</summary>
    private async Task SettleGroundAsync()
    {
        for (bool busy = true; busy;)
        {
            busy = false;
            foreach (SatelliteNode satellite in _space.Satellites)
            {
                busy |= _fleet.StepFeeder(satellite);
            }

            if (_ground.Core.HasWork)
            {
                _ground.Core.Step();
                busy = true;
            }

            if (_ground.Core.Problem is { } problem)
            {
                throw new IOException($"the simulated gateway cannot use its database: {problem}");
            }

            busy |= await _traffic.TakeInboxAsync();
        }
    }

    /// <summary>A payload holds one board in waiting, so each is uploaded only after the one before it has taken over.</summary>
    private async Task StageBoardsAsync(Slot slot)
    {
        foreach (Queue<BoardSpec> boards in _boards.Where(boards => boards.Count > 0))
        {
            if (slot >= _boardsFreeAt.GetValueOrDefault(boards.Peek().Satellite))
            {
                BoardSpec next = boards.Dequeue();
                await _ground.Core.Boards.StageAsync(next.Board, "scenario");
                _boardsFreeAt[next.Satellite] = new Slot(Math.Max(next.Board.Start.Index, slot.Index)) + (2 * GroundSlots);
            }
        }
    }

    private Recorder StartRecorder(RecordingSpec recording, RunOptions options)
    {
        Node node = _space.Nodes.First(node => node.Id == recording.Station);
        var map = new SlotMap();
        map.Load(_scenario.Boards.Count > 0 ? _scenario.Boards[0].Board : new BulletinBoard());
        Instant start = _scenario.Start + recording.From;
        var recorder = new Recorder(
            Path.Combine(options.Folder!, node is ShipNode ? $"ship-{node.Id:D9}.sigmf-meta" : $"satellite-{node.Id}.sigmf-meta"),
            _space.NewAntenna(node), node is ShipNode ? map.Pair(0).DownlinkHz : map.Pair(0).UplinkHz,
            new Interval(start, start + recording.Length), _space.Timeline, options.CpmSignature);
        _space.Launched += recorder.Launch;
        return recorder;
    }
}
