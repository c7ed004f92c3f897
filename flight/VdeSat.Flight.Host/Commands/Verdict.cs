using VdeSat.Feeder;

namespace VdeSat.Flight.Host.Commands;

/// <summary>The answer to a command.</summary>
internal readonly record struct Verdict(Refusal Refusal, string Text)
{
    public static Verdict Accepted { get; } = new(Refusal.None, "");

    public bool IsAccepted => Refusal == Refusal.None;

    public static Verdict Invalid(string text) => new(Refusal.Invalid, text);

    public static Verdict Of(Reason reason) => new(
        reason switch
        {
            Reason.None => Refusal.None,
            Reason.QueueFull or Reason.StoreFull => Refusal.StoreFull,
            Reason.TooLarge => Refusal.TooLarge,
            Reason.Expired => Refusal.Expired,
            Reason.UnknownMessage => Refusal.UnknownMessage,
            _ => Refusal.Invalid,
        },
        Wording.Of(reason));
}
