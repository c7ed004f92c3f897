using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Storage;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.HandingUp;

/// <summary>One of the leader's transactions. Nothing that it does is seen outside until it has been committed.</summary>
internal sealed class Step(GatewayDb db, Instant now, long number)
{
    public GatewayDb Db => db;

    public Instant Now => now;

    /// <summary>How far the gateway's clock may be ahead of the satellites'.</summary>
    public Duration ClockLead { get; set; }

    /// <summary>The time that the satellites' clocks have reached too, by which things are given up.</summary>
    public Instant AgreedNow => now - ClockLead;

    public long Number => number;

    /// <summary>What to publish after the commit.</summary>
    public List<(int Satellite, Command Command)> Commands { get; } = [];

    /// <summary>Whether the inbox grew or a message reached a final state.</summary>
    public bool Progressed { get; set; }

    public bool HasEdited(Ticket ticket) => ticket.EditedInStep == number;

    /// <summary>A ticket's row, tracked so that changes to it are saved.</summary>
    public Message Edit(Ticket ticket)
    {
        if (ticket.EditedInStep != number)
        {
            ticket.EditedInStep = number;
            db.Messages.Attach(ticket.Message);
        }

        return ticket.Message;
    }

    /// <summary>A satellite's row, tracked so that changes to it are saved.</summary>
    public SatelliteLink Edit(Spacecraft satellite)
    {
        if (satellite.EditedInStep != number)
        {
            satellite.EditedInStep = number;
            db.Links.Attach(satellite.Link);
        }

        return satellite.Link;
    }

    /// <summary>Stores a new message.</summary>
    public Ticket Insert(Message message, byte[] content)
    {
        db.Messages.Add(message);
        db.MessageContents.Add(new MessageContent { MessageId = message.Id, Bytes = content });
        return new Ticket(message) { EditedInStep = number };
    }

    public void Record(Ticket ticket, string detail, Instant? time = null) => db.Record(Edit(ticket), time ?? now, detail);

    /// <summary>Raises an alarm about a disagreement with a satellite, which stays until it is acknowledged.</summary>
    public void Disagree(int satellite, string text)
    {
        Event(satellite, Severity.Warning, text);
        string subject = $"satellite {satellite}";
        db.Alarms.Add(new Alarm { Cause = AlarmCause.Disagreement, Subject = subject, Text = $"{subject}: {text}", IsLatched = true, RaisedAt = now });
    }

    public void Event(int satellite, Severity severity, string text) =>
        db.Events.Add(new SatelliteEvent { SatelliteId = satellite, Time = now, Severity = severity, Text = text });
}
