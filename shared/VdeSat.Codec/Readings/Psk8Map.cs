using System;

namespace VdeSat.Codec;

/// <summary>The three bits that each point of 8-PSK carries (D4). The default value is <see cref="Constellation"/>'s own map.</summary>
public readonly struct Psk8Map
{
    /// <summary>The number of points, and of labels.</summary>
    public const int Size = 8;

    private const int LabelBits = 3;

    // For each label, its point XOR its point in the default map, so that a struct of zeros is that map.
    private readonly int _changes;

    /// <summary>A map from the label of each point, anticlockwise from the first. A label's first bit is its most significant.</summary>
    /// <param name="labels">Each of 0 to 7, once.</param>
    /// <param name="isOffset">Whether the first point lies at 22.5°, and not at 0°. The pilots lie at 45°.</param>
    /// <exception cref="ArgumentException">The labels are not those.</exception>
    public Psk8Map(int[] labels, bool isOffset)
    {
        int seen = 0;
        for (int point = 0; point < labels.Length; point++)
        {
            int label = labels[point];
            if (label is >= 0 and < Size)
            {
                seen |= 1 << label;
                _changes |= (point ^ DefaultPoint(label)) << (LabelBits * label);
            }
        }

        if (labels.Length != Size || seen != (1 << Size) - 1)
        {
            throw new ArgumentException("An 8-PSK map has each of the labels 0 to 7 once.");
        }

        IsOffset = isOffset;
    }

    /// <summary>Whether the points lie at odd multiples of 22.5°, and not at multiples of 45°.</summary>
    public bool IsOffset { get; }

    /// <summary>Compares labels and offset.</summary>
    public static bool operator ==(Psk8Map left, Psk8Map right) => left._changes == right._changes && left.IsOffset == right.IsOffset;

    /// <summary>Compares labels and offset.</summary>
    public static bool operator !=(Psk8Map left, Psk8Map right) => !(left == right);

    /// <summary>The <see cref="Constellation"/> point that carries a label.</summary>
    public int Point(int label) => Place(label) + (IsOffset ? Constellation.FirstOffsetPoint : 0);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is Psk8Map other && other == this;

    /// <inheritdoc/>
    public override int GetHashCode() => (_changes << 1) | (IsOffset ? 1 : 0);

    /// <summary>The labels in binary, anticlockwise from the first point, with spaces between.</summary>
    public override string ToString()
    {
        const int Width = LabelBits + 1;
        char[] text = new char[Size * Width];
        for (int label = 0; label < Size; label++)
        {
            int at = Place(label) * Width;
            for (int bit = 0; bit < LabelBits; bit++)
            {
                text[at + bit] = (char)('0' + ((label >> (LabelBits - 1 - bit)) & 1));
            }

            text[at + LabelBits] = ' ';
        }

        return new string(text, 0, text.Length - 1);
    }

    private static int DefaultPoint(int label) => Constellation.Point(Modulation.Psk8, label, 0);

    private int Place(int label) => DefaultPoint(label) ^ ((_changes >> (LabelBits * label)) & (Size - 1));
}
