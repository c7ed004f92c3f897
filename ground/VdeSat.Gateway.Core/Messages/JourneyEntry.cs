using NodaTime;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Messages;

/// <summary>One thing that happened to a message, and the state that it left the message in.</summary>
public sealed class JourneyEntry
{
    public long MessageId { get; set; }

    public int Number { get; set; }

    public Instant Time { get; set; }

    public MessageState State { get; set; }

    public int? SatelliteId { get; set; }

    public required string Detail { get; set; }
}

internal static class Journeys
{
    private const int MaxEntries = 200;

    /// <summary>Adds to the journey of a tracked message. Past 200 entries only its end is recorded.</summary>
    public static void Record(this GatewayDb db, Message message, Instant time, string detail)
    {
        if (message.JourneyLength < MaxEntries || !message.Open)
        {
            db.Journey.Add(new JourneyEntry
            {
                MessageId = message.Id,
                Number = ++message.JourneyLength,
                Time = time,
                State = message.State,
                SatelliteId = message.SatelliteId,
                Detail = detail,
            });
        }
    }

    /// <summary>Ends the gateway's work on a tracked message. A multicast that some ships have had stays sent.</summary>
    public static void Finish(this GatewayDb db, Message message, MessageState state, Instant time, string detail)
    {
        if (message.State != MessageState.Sent)
        {
            message.State = state;
            message.FinishedAt = time;
            message.Reason = state is MessageState.Delivered or MessageState.Sent ? null : detail;
        }

        message.MoveTo(Custody.Closed);
        message.ExpectedAt = null;
        db.Record(message, time, detail);
    }
}
