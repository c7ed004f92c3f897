using System;

namespace VdeSat.Codec;

/// <summary>The number that names a waveform (Annex 2 §1.2.3.4).</summary>
public readonly struct LinkId
{
    private readonly byte _value;

    /// <summary>Any six-bit value is a Link ID, though not every one has a waveform.</summary>
    public LinkId(int value) =>
        _value = value is >= 0 and <= 63 ? (byte)value : throw new ArgumentOutOfRangeException(nameof(value), "A Link ID is 0 to 63.");

    /// <summary>Link 32, which carries the BBSC and the ASC.</summary>
    public static LinkId DownlinkSignalling => new(32);

    /// <summary>Link 20, which carries the DSCH and the RAC.</summary>
    public static LinkId UplinkSignalling => new(20);

    /// <summary>The number, 0 to 63.</summary>
    public int Value => _value;

    /// <summary>Compares by number.</summary>
    public static bool operator ==(LinkId left, LinkId right) => left._value == right._value;

    /// <summary>Compares by number.</summary>
    public static bool operator !=(LinkId left, LinkId right) => left._value != right._value;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is LinkId other && other._value == _value;

    /// <inheritdoc/>
    public override int GetHashCode() => _value;

    /// <summary>The number.</summary>
    public override string ToString() => Value.ToString();
}
