using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>A message that waits for its turn on a satellite's RAC.</summary>
/// <param name="satellite">Whose RAC.</param>
/// <param name="from">The slot from which the selection interval counts.</param>
internal sealed class RacMessage(SatelliteTrack satellite, long from)
{
    public SatelliteTrack Satellite { get; } = satellite;

    public byte[] Payload { get; } = new byte[Transceiver.UplinkSignalling.PayloadBytes];

    public long From { get; } = from;

    /// <summary>The slot chosen for it, or -1.</summary>
    public long Slot { get; set; } = -1;

    /// <summary>Called in the slot in which it goes.</summary>
    public Action? Sent { get; init; }

    public MessageType Type => (MessageType)Payload[0];

    /// <summary>
    /// Whether it answers the ASC. The satellite reads an answer by when it comes, so one that cannot go in time is dropped.
    /// </summary>
    public bool IsAnswer => Type is MessageType.PagingResponse or MessageType.DownlinkAck;
}
