namespace VdeSat.Flight;

/// <summary>The changes of state that are allowed. A test compares each table with its diagram in <c>docs/payload-states.md</c>.</summary>
internal static class Transitions
{
    public static bool Allows(MessageState from, MessageState to) => from switch
    {
        MessageState.Free => to is MessageState.Waiting,
        MessageState.Waiting => to is MessageState.Sending or MessageState.AwaitingAnswer or MessageState.Free,
        MessageState.AwaitingAnswer => to is MessageState.Free,
        MessageState.Sending => to is MessageState.Waiting or MessageState.Unconfirmed or MessageState.Free,
        MessageState.Unconfirmed => to is MessageState.Reminding or MessageState.Shelved or MessageState.Free,
        MessageState.Reminding => to is MessageState.Unconfirmed or MessageState.Waiting or MessageState.Shelved or MessageState.Free,
        MessageState.Shelved => to is MessageState.Unconfirmed or MessageState.Free,
        _ => false,
    };

    public static bool Allows(DownlinkState from, DownlinkState to) => from switch
    {
        DownlinkState.Free => to is DownlinkState.Sending or DownlinkState.Reminding,
        DownlinkState.Sending => to is DownlinkState.Notified or DownlinkState.Free,
        DownlinkState.Notified => to is DownlinkState.Free,
        DownlinkState.Reminding => to is DownlinkState.Free,
        _ => false,
    };

    public static bool Allows(UplinkState from, UplinkState to) => from switch
    {
        UplinkState.Free => to is UplinkState.Requested,
        UplinkState.Requested => to is UplinkState.Receiving or UplinkState.Suspended or UplinkState.Complete or UplinkState.Refused
            or UplinkState.Free,
        UplinkState.Receiving => to is UplinkState.Suspended or UplinkState.Complete or UplinkState.Refused,
        UplinkState.Suspended => to is UplinkState.Requested or UplinkState.Free,
        UplinkState.Complete => to is UplinkState.Acknowledged or UplinkState.Refused or UplinkState.Free,
        UplinkState.Acknowledged or UplinkState.Refused => to is UplinkState.Free,
        _ => false,
    };
}
