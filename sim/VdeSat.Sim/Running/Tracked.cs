using NodaTime;
using VdeSat.Gateway.Messages;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Running;

/// <summary>One message of a run, and what became of it.</summary>
public sealed class Tracked(int number, TrafficEntry entry, PlannedMessage plan, Instant due)
{
    public int Number => number;

    public TrafficEntry Entry => entry;

    public uint Source => plan.Source;

    public uint Destination => plan.Destination;

    public bool IsFromShore => Source == TrafficEntry.NoShip;

    public bool IsBroadcast => IsFromShore && Destination == TrafficEntry.NoShip;

    public bool IsToShore => !IsFromShore && Destination == TrafficEntry.NoShip;

    public string From => IsFromShore ? "shore" : $"{Source:D9}";

    public string To => this switch { { IsBroadcast: true } => "all", { IsToShore: true } => "shore", _ => $"{Destination:D9}" };

    /// <summary>When its sender handed it over.</summary>
    public Instant SubmittedAt => due;

    public uint TransactionId { get; set; }

    /// <summary>The gateway's record of its way down, if it has one.</summary>
    public long? GatewayId { get; set; }

    /// <summary>As the gateway has it, or the sending terminal where the gateway knows nothing of it.</summary>
    public MessageState State { get; set; }

    public Instant? FinishedAt { get; set; }

    /// <summary>When the gateway first expected it to arrive, if the run notes that.</summary>
    public Instant? ExpectedAt { get; set; }

    /// <summary>Why it is not delivered.</summary>
    public string? Reason { get; set; }

    /// <summary>The stations that received it byte for byte; the shore is <see cref="TrafficEntry.NoShip"/>.</summary>
    public HashSet<uint> Receivers { get; } = [];

    /// <summary>Its journey, kept only for the messages that the report shows.</summary>
    internal List<JourneyStep>? Journey { get; init; }

    public bool Succeeded => State is MessageState.Delivered or MessageState.Sent;

    public double? LatencyS => Succeeded ? (FinishedAt - SubmittedAt)?.TotalSeconds : null;
}

internal sealed record JourneyStep(Instant Time, string Place, string What);
