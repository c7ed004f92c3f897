using VdeSat.Gateway.Messages;
using VdeSat.Sim.World;
using VdeSat.Terminal;

namespace VdeSat.Sim.Running;

/// <summary>Says why a message was not delivered, in words that many messages share, so that a report can count them.</summary>
internal static class Shortfall
{
    public const string Unanswered = "the ship called on the RAC, and had no answer";

    public static string Explain(Tracked message, Dictionary<uint, ShipNode> ships, Space space)
    {
        bool Unseen(uint mmsi) => ships.TryGetValue(mmsi, out ShipNode? ship)
            && space.VisibilityOf(ship).LastSeenS < (message.SubmittedAt - space.Timeline.TimeAt(0)).TotalSeconds;

        return message switch
        {
            _ when Unseen(message.Source) || Unseen(message.Destination) || (message.IsBroadcast && ships.Keys.All(Unseen)) =>
                "no satellite rose above the ship's horizon after it was submitted",
            { IsBroadcast: false, Receivers.Count: > 0 } => "the ship has it, but its word has not reached the gateway",
            { State: MessageState.Failed or MessageState.Expired } => message.Reason ?? message.State.Name(),
            { State: MessageState.Transmitting } => "the run ended in mid-transfer",
            { IsToShore: true, State: MessageState.OnBoard } => "on board, waiting for a feeder contact",
            { State: MessageState.OnBoard } => "on board, waiting for a usable pass or its turn",
            { IsFromShore: true } => "at the gateway, waiting for a pass or a feeder contact",
            _ => message.Reason ?? "in the terminal, waiting for a satellite or its turn",
        };
    }

    public static string? Describe(Hindrance hindrance) => hindrance switch
    {
        Hindrance.NoSatellite => "no usable satellite was heard",
        Hindrance.AccessLimit => "the RAC's access limit held it back",
        Hindrance.NoAnswer => Unanswered,
        Hindrance.ContactLost => "contact with the satellite was lost",
        Hindrance.RetryLimit => "a fragment ran out of retries",
        Hindrance.TooLarge => "it is larger than the bulletin board allows",
        Hindrance.NoNotification => "no delivery notification came",
        Hindrance.NotPolled => "no poll came",
        _ => null,
    };
}
