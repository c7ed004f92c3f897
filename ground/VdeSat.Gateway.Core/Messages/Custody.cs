namespace VdeSat.Gateway.Messages;

/// <summary>Who has a message, and so who must act next. Its sender sees <see cref="MessageState"/> instead.</summary>
public enum Custody
{
    /// <summary>It waits in the gateway's queue for the plan to give it to a satellite.</summary>
    Gateway,

    /// <summary>A satellite has it, or is being sent it.</summary>
    Satellite,

    /// <summary>Nobody has any more work to do for it.</summary>
    Closed,
}

internal static class CustodyRules
{
    /// <summary>Every change of custody that may happen, as docs/states.md draws them.</summary>
    public static IReadOnlySet<(Custody From, Custody To)> Transitions { get; } = new HashSet<(Custody, Custody)>
    {
        (Custody.Gateway, Custody.Satellite),
        (Custody.Gateway, Custody.Closed),
        (Custody.Satellite, Custody.Gateway),
        (Custody.Satellite, Custody.Closed),
    };
}
