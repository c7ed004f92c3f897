using System.Diagnostics.CodeAnalysis;

namespace VdeSat.Gateway;

public enum Refusal
{
    /// <summary>The request is wrong, and would be wrong again.</summary>
    Invalid,
    TooLarge,
    NotFound,

    /// <summary>The request contradicts what has already happened.</summary>
    Conflict,

    /// <summary>There is no room now; the same request may succeed later.</summary>
    StorageFull,

    /// <summary>The database cannot be reached now; the same request may succeed later.</summary>
    Unavailable,

    /// <summary>The sender has had their share of the day; the same request may succeed tomorrow.</summary>
    OverQuota,
}

/// <summary>The gateway did not do what was asked. The message is one line that names the cause, fit to show to whoever asked.</summary>
public sealed class RefusedException(Refusal reason, string message, Exception? cause = null) : IOException(message, cause)
{
    internal Refusal Reason { get; } = reason;

    /// <summary>Refuses as <see cref="Refusal.Invalid"/> unless the condition holds.</summary>
    public static void Unless([DoesNotReturnIf(false)] bool condition, string message)
    {
        if (!condition)
        {
            throw new RefusedException(Refusal.Invalid, message);
        }
    }
}
