using System;

namespace VdeSat.Codec;

/// <summary>The 32-bit number of a station: an MMSI up to 999,999,999, free-form above (Annex 1 §2.4).</summary>
public readonly struct StationId
{
    // Held signed: nanoCLR mishandles unsigned arithmetic.
    private readonly int _bits;

    /// <summary>The station with a number from 0 to 4,294,967,295.</summary>
    public StationId(long value)
    {
        if (value is < 0 or > 0xFFFF_FFFFL)
        {
            throw new ArgumentOutOfRangeException(nameof(value), "A station ID is 0 to 4294967295.");
        }

        _bits = (int)(value > int.MaxValue ? value - 0x1_0000_0000L : value);
    }

    /// <summary>Station 0: every ship, or an empty entry in a list.</summary>
    public static StationId Broadcast => new(0);

    /// <summary>The shore, where no particular coast station is meant: MMSI 009990000.</summary>
    public static StationId Shore => new(9_990_000);

    /// <summary>The number.</summary>
    public long Value => _bits < 0 ? _bits + 0x1_0000_0000L : _bits;

    /// <summary>Whether this is station 0.</summary>
    public bool IsBroadcast => _bits == 0;

    /// <summary>Whether a ship's message to this station ends ashore: an MMSI that starts with 00, which marks a coast station.</summary>
    public bool IsShore => _bits is >= 0 and < 10_000_000;

    /// <summary>Compares by number.</summary>
    public static bool operator ==(StationId left, StationId right) => left._bits == right._bits;

    /// <summary>Compares by number.</summary>
    public static bool operator !=(StationId left, StationId right) => left._bits != right._bits;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is StationId other && other._bits == _bits;

    /// <inheritdoc/>
    public override int GetHashCode() => _bits;

    /// <summary>The number.</summary>
    public override string ToString() => Value.ToString();
}
