namespace VdeSat.Codec;

/// <summary>How the content of a session is laid out. Nothing on the air names it, so it is told from the bytes.</summary>
internal enum SessionForm
{
    /// <summary>Bytes that are none of the others.</summary>
    Raw,

    /// <summary>One datagram and nothing else, as the first release sends it.</summary>
    Datagram,

    /// <summary>The standard's segments (D15).</summary>
    Segments,

    /// <summary>Segments that together hold one datagram and nothing else.</summary>
    DatagramInSegments,
}
