using VdeSat.Codec;
using VdeSat.Containers;

namespace VdeSat.Terminal;

/// <summary>Chooses the files that ride in another's session, and packs them for a gateway that reads containers.</summary>
internal static class Bundling
{
    // The shore gets nothing of a session until it is whole, so a bundle must be short beside a pass.
    private const int MaxPackedBytes = 24 << 10;
    private const int MaxContentBytes = 96 << 10;

    // Packing more than this would take a slot's time.
    private const int MaxCompressedBytes = 256 << 10;

    /// <summary>Only the gateway opens a container, so a file for another ship goes as it is.</summary>
    public static bool Suits(OutboxItem item) =>
        item is { IsFile: true, Message: { IsSegment: false, Destination.IsShore: true, Content.Length: <= MaxCompressedBytes } }
        && !Envelopes.Envelope.IsReserved(item.Message.Name);

    /// <summary>The files that can go with one: for the same address at the same priority, oldest first.</summary>
    public static List<OutboxItem> Riders(OutboxItem first, IEnumerable<OutboxItem> candidates, int maxUplinkBytes)
    {
        List<OutboxItem> riders = [];
        int room = Math.Min(MaxContentBytes, maxUplinkBytes - Container.Overhead) - PlainBytes(first);
        int packedRoom = MaxPackedBytes - first.PackedBytes;
        foreach (OutboxItem item in candidates)
        {
            if (item == first || !Suits(item) || item.Message.Destination != first.Message.Destination
                || item.Message.Priority != first.Message.Priority || item is { IsHeld: true } or { Session: not 0 }
                || (item.Lead ?? first) != first)
            {
                continue;
            }

            if (riders.Count + 1 == Container.MaxMessages || PlainBytes(item) > room || item.PackedBytes > packedRoom)
            {
                break;
            }

            riders.Add(item);
            (room, packedRoom) = (room - PlainBytes(item), packedRoom - item.PackedBytes);
        }

        return riders;
    }

    public static Datagram Pack(StationId ship, OutboxItem first) =>
        MessageParts.Bundle(ship, [.. first.Riders.Prepend(first).Select(item => item.ToDatagram(ship))], Effort.Quick);

    private static int PlainBytes(OutboxItem item) =>
        item.Message.Content.Length + System.Text.Encoding.UTF8.GetByteCount(item.Message.Name) + MessageParts.MaxOverhead + Part.MaxOverhead;
}
