using Google.Protobuf.Collections;
using VdeSat.Campaign.Tests.Stations;
using VdeSat.Feeder;
using VdeSat.Flight.Host;
using VdeSat.Radio.Stations;

namespace VdeSat.Campaign.Tests.Checks;

/// <summary>
/// Checks that no burst leaves a silenced payload. It goes by the frames on the link, and not by what the payload believes: silence
/// begins when a frame with the order is taken in, stored or not, and lasts through any restart until a later Resume arrives.
/// </summary>
internal sealed class SilenceCheck(World world)
{
    private static readonly string Topic = FeederTopics.Commands(PayloadComputer.Satellite);

    // IDs come from the gateway's clock, so they rise only within one of its runs. Orders rank by the run that first sent them.
    private readonly Dictionary<ulong, Order> _orders = [];
    private Order _lastSilence;
    private Order _lastResume;
    private int _resumesSeen;

    /// <summary>How often an operator has asked for a Resume, with an answer or without.</summary>
    public int ResumesAsked { get; set; }

    public bool IsSilenced => _lastSilence.IsAfter(_lastResume);

    /// <summary>Sees a frame that the gateway is sending, in its run of this number.</summary>
    public void NoteDeparture(Arrival frame, int gatewayRun)
    {
        foreach (Command command in Commands(frame).Where(command => command.Silence is not null || command.Resume is not null))
        {
            _orders.TryAdd(command.Id, new Order(gatewayRun, command.Id));
        }
    }

    /// <summary>Sees a frame that the payload is taking.</summary>
    public void NoteArrival(Arrival arrival)
    {
        foreach (Command resume in Commands(arrival).Where(command => command.Resume is not null && _orders[command.Id].IsAfter(_lastResume)))
        {
            _lastResume = _orders[resume.Id];
            world.Note($"Resume {resume.Id} arrives");
            if (++_resumesSeen > ResumesAsked)
            {
                world.Fail("the gateway sent a Resume that no operator ordered");
            }
        }
    }

    /// <summary>Runs a step of the payload's feeder link, which takes one frame at most.</summary>
    public void Watch(PayloadHost host, Arrival? next, Action step, Func<bool> isDead)
    {
        Order silence = Commands(next).Where(command => command.Silence is not null).Select(command => _orders[command.Id]).LastOrDefault();
        if (!silence.IsAfter(_lastSilence))
        {
            step();
            return;
        }

        // A frame from an earlier session is refused, and one out of sequence ends the session. Neither is an order.
        ulong refusedBefore = host.ReadTelemetry().FramesRefused;
        step();
        if (isDead() || !host.IsInContact || host.ReadTelemetry().FramesRefused != refusedBefore)
        {
            return;
        }

        _lastSilence = silence;
        world.Count("Silence taken");
        world.Note($"Silence {silence.Id} is taken");
        if (IsSilenced && !host.IsCut)
        {
            world.Fail($"the payload took Silence {silence.Id}, and did not cut its radio off");
        }
    }

    public void NoteBurst(Transmission burst)
    {
        world.Count("bursts from the payload");
        if (IsSilenced)
        {
            world.Fail($"a burst on Link {burst.Link} left the payload after Silence {_lastSilence.Id}");
        }
    }

    private static RepeatedField<Command> Commands(Arrival? arrival) =>
        arrival is { Message: { } message } ? PayloadComputer.Key.Open(Topic, message)!.Commands : [];

    private readonly record struct Order(int GatewayRun, ulong Id)
    {
        public bool IsAfter(Order other) => (GatewayRun, Id).CompareTo((other.GatewayRun, other.Id)) > 0;
    }
}
