namespace VdeSat.Flight.Host;

/// <summary>The flight core's reasons as an operator reads them.</summary>
internal static class Wording
{
    public static string Of(Reason reason) => reason switch
    {
        Reason.None => "",
        Reason.QueueFull => "the payload's queue is full",
        Reason.Duplicate => "the message is already queued",
        Reason.TooLarge => "the message is too long for its service",
        Reason.BadArgument => "a field is out of range, or does not suit this kind of message",
        Reason.UnknownMessage => "the message is not on board",
        Reason.Expired => "its time is over",
        Reason.InvalidBoard => "the bulletin board cannot be used",
        Reason.WrongSatellite => "the bulletin board is another satellite's",
        Reason.NoWindow => "no window opened while the payload could transmit",
        Reason.NoAnswer => "the ship did not answer",
        Reason.NoCapacity => "no channel was free in time",
        Reason.ContactLost => "the ship fell silent in mid-transfer",
        Reason.RetryLimit => "a fragment was lost too often",
        Reason.NoNotification => "the ship's application never confirmed the message",
        Reason.Preempted => "a more urgent message took the channel",
        Reason.StoreFull => "the payload's store is full",
        _ => $"reason {(int)reason}",
    };
}
