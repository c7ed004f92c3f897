namespace VdeSat.Flight.Host.Store;

/// <summary>The tables of version 1 of the payload's store.</summary>
internal static class Tables
{
    public const uint Version = 1;

    /// <summary>One <see cref="StoredIdentity"/>.</summary>
    public const byte Identity = 0;

    /// <summary>One <see cref="StoredSettings"/>.</summary>
    public const byte Settings = 1;

    /// <summary>The board in force as 0, and the staged one as 1.</summary>
    public const byte Boards = 2;

    /// <summary>A <see cref="StoredMessage"/> by message ID.</summary>
    public const byte Messages = 3;

    /// <summary>A message's bytes by its ID.</summary>
    public const byte Bodies = 4;

    /// <summary>A <see cref="Feeder.Report"/> by its number.</summary>
    public const byte Reports = 5;

    /// <summary>A <see cref="StoredResult"/> for each recent command, in order.</summary>
    public const byte Results = 6;

    /// <summary>A <see cref="Feeder.DopplerTable"/> by station, or by message ID with the top bit set.</summary>
    public const byte Doppler = 7;

    /// <summary>The records of <c>VdeSat.Flight.Control</c>, which bear versions of their own.</summary>
    public const byte Control = 20;

    /// <summary>Each <see cref="Feeder.Piece"/> of the commands that have arrived in part, in order.</summary>
    public const byte Pieces = 30;
}
