namespace VdeSat.Codec;

/// <summary>
/// Walks the messages of a burst's payload. It stops only at a message that lies wholly inside the payload and has a length
/// that its type allows, so reading that message cannot fail.
/// </summary>
public struct MessageReader
{
    private const int ListLength = 35;

    private readonly byte[] _payload;
    private readonly int _end;

    /// <summary>Starts before the first message of a payload.</summary>
    public MessageReader(byte[] payload)
        : this(payload, payload.Length)
    {
    }

    /// <summary>Starts before the first message of a payload that fills the first <paramref name="length"/> bytes.</summary>
    public MessageReader(byte[] payload, int length)
    {
        _payload = payload;
        _end = length < payload.Length ? length : payload.Length;
    }

    /// <summary>The current message's type.</summary>
    public MessageType Type { get; private set; }

    /// <summary>Where the current message starts.</summary>
    public int Offset { get; private set; }

    /// <summary>The current message's length, with its type byte.</summary>
    public int Length { get; private set; }

    /// <summary>Whether the walk ended, at <see cref="Offset"/>, on an unknown type or an impossible length.</summary>
    public bool IsMalformed { get; private set; }

    /// <summary>Whether to step over a message that cannot be read, if the two bytes after its type give a length that fits.</summary>
    internal bool SkipsUnknown { get; set; }

    /// <summary>Moves to the next message, if there is one.</summary>
    public bool Next()
    {
        Offset += Length;
        for (; Offset < _end && _payload[Offset] != 0; Offset++)
        {
            Type = (MessageType)_payload[Offset];
            Length = Measure();
            if (Length > 0 && Length <= _end - Offset)
            {
                return true;
            }

            // D8: type 34 without a valid length is a padding byte.
            if (Type == MessageType.ShortMessageAck)
            {
                continue;
            }

            int stated = StatedLength();
            if (!SkipsUnknown || stated == 0 || stated > _end - Offset)
            {
                IsMalformed = true;
                break;
            }

            Offset += stated - 1;
        }

        Type = MessageType.None;
        Length = 0;
        return false;
    }

    private readonly int StatedLength() => Offset + 3 <= _end ? Wire.Read16(_payload, Offset + 1) + 3 : 0;

    private readonly int Measure()
    {
        int stated = StatedLength();
        return Type switch
        {
            <= MessageType.BoardSignatureS => BulletinBoard.FragmentLength((int)Type - 1),

            // A later version may add fields at the end.
            MessageType.MediaAccessControl => stated >= MediaAccessControl.Length ? stated : 0,
            MessageType.Paging or MessageType.ResourceAllocation => stated == ListLength ? stated : 0,
            MessageType.UplinkAck => UplinkAck.Length,
            MessageType.DownlinkShortAcknowledged or MessageType.DownlinkShort => stated >= DownlinkShortMessage.HeaderLength ? stated : 0,
            MessageType.DeliveryNotification or MessageType.ShortMessageAck when StationList.IsLength(stated) => stated,

            // L12: Table 77 gives lengths of 5 to 30, one short of its fields.
            MessageType.DeliveryNotification when StationList.IsLength(stated + 1) => stated + 1,
            MessageType.PagingResponse => PagingResponse.Length,
            >= MessageType.ResourceRequest and <= MessageType.DownlinkAck or MessageType.UplinkShortAcknowledged => ResourceRequest.Length,
            >= MessageType.StartFragment and <= MessageType.EndFragment => stated >= Fragment.HeaderLength ? stated : 0,
            _ => 0,
        };
    }
}
