using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Confirming;

/// <summary>Records how long each message held a channel. A spell that a restart of the gateway cuts is not recorded.</summary>
internal static class AirLog
{
    public static void Take(Step step, Spacecraft satellite, MessageStatus status, Instant time)
    {
        if (satellite.Carrier.Loads.GetValueOrDefault((long)status.MessageId) is not { } load)
        {
            return;
        }

        if (load.OnAirSince is { } start && time > start)
        {
            // The messages of a bundle divide its time by their sizes.
            Duration perByte = (time - start) / load.Tickets.Sum(ticket => ticket.Message.Bytes + 1L);
            foreach (Message message in load.Tickets.Select(ticket => ticket.Message))
            {
                Duration share = perByte * (message.Bytes + 1L);
                long lengthMs = (long)Math.Round(share.TotalMilliseconds);
                step.Db.AirSpells.Add(new AirSpell { SatelliteId = satellite.Id, MessageId = message.Id, StartedAt = start, LengthMs = lengthMs });
                start += share;
            }
        }

        load.OnAirSince = status.Step == MessageStep.Transmitting ? time : null;
    }
}
