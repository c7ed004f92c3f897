namespace VdeSat.Codec;

/// <summary>Type 10: the rules of random access and retry (Annex 5 Table 69).</summary>
public readonly struct MediaAccessControl
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 13;

    /// <summary>The satellite's ID.</summary>
    public int Satellite { get; init; }

    /// <summary>The primary network ID.</summary>
    public int Network { get; init; }

    /// <summary>The roaming network ID.</summary>
    public int RoamingNetwork { get; init; }

    /// <summary>What ships may send on the RAC.</summary>
    public AccessPriority Access { get; init; }

    /// <summary>The RAC slots among which a ship picks its start, in units of 15.</summary>
    public int SelectionInterval { get; init; }

    /// <summary>The most RAC messages that a ship may send in 15 minutes.</summary>
    public int AccessLimit { get; init; }

    /// <summary>0 in service, 1 reduced, 2 down.</summary>
    public int Status { get; init; }

    /// <summary>How often a fragment may be sent again, 0 to 15.</summary>
    public int Retries { get; init; }

    /// <summary>Reserved by the standard; 0.</summary>
    public int Timeout { get; init; }

    /// <summary>The version of the bulletin board in force.</summary>
    public int BoardVersion { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static MediaAccessControl Read(byte[] bytes, int at) => new()
    {
        Satellite = bytes[at + 3],
        Network = bytes[at + 4],
        RoamingNetwork = bytes[at + 5],
        Access = (AccessPriority)bytes[at + 6],
        SelectionInterval = bytes[at + 7],
        AccessLimit = bytes[at + 8],
        Status = bytes[at + 9],
        Retries = bytes[at + 10] >> 4,
        Timeout = bytes[at + 10] & 15,
        BoardVersion = Wire.Read16(bytes, at + 11),
    };

    /// <summary>The values that hold until a ship hears this message.</summary>
    public static MediaAccessControl Default => new() { SelectionInterval = 12, AccessLimit = 3, Retries = 3 };

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at + 3] = (byte)Satellite;
        bytes[at + 4] = (byte)Network;
        bytes[at + 5] = (byte)RoamingNetwork;
        bytes[at + 6] = (byte)Access;
        bytes[at + 7] = (byte)SelectionInterval;
        bytes[at + 8] = (byte)AccessLimit;
        bytes[at + 9] = (byte)Status;
        bytes[at + 10] = Wire.Nibbles(Retries, Timeout);
        Wire.Write16(bytes, at + 11, BoardVersion);
        return Wire.WriteHeader(bytes, at, MessageType.MediaAccessControl, Length);
    }
}
