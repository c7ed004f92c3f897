using System.Collections.Concurrent;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using VdeSat.Codec;

namespace VdeSat.Modem.Turbo;

/// <summary>Undoes stuffing, channel interleaving, scrambling and puncturing in one step, by a table that decoders share.</summary>
internal sealed class ChannelMap
{
    /// <summary>The ratio reported for a bit that is known beforehand.</summary>
    private const float Certain = 64;

    private static readonly ConcurrentDictionary<(int Link, int Lanes), ChannelMap> Maps = new();

    private readonly int[] _places;
    private readonly float[] _signs;
    private readonly int _spare;

    private ChannelMap(Waveform waveform, int lanes)
    {
        Layout = waveform.Turbo is null ? null : new TurboLayout(waveform.Turbo, lanes);
        _spare = Layout is null ? waveform.BlockBits : waveform.Blocks * Layout.Blank.Length;
        int[] coded = CodedPlaces(waveform);
        byte[] scrambling = new byte[(coded.Length + 7) / 8];
        Scrambler.Apply(scrambling);
        _places = new int[waveform.ChannelBits];
        _signs = new float[_places.Length];
        for (int i = 0; i < _places.Length; i++)
        {
            bool stuffing = i >= coded.Length;
            int source = stuffing ? 0 : waveform.Interleaver?.Source(i) ?? i;
            _places[i] = stuffing ? _spare : coded[source];
            _signs[i] = stuffing ? 1 : 1 - (2 * PackedBits.Get(scrambling, source));
        }
    }

    /// <summary>Null on an uncoded link, whose memory is its bits in order and one spare value.</summary>
    public TurboLayout? Layout { get; }

    public static ChannelMap For(Waveform waveform, int lanes) =>
        Maps.GetOrAdd((waveform.Link.Value, lanes), static (key, waveform) => new ChannelMap(waveform, key.Lanes), waveform);

    /// <summary>Adds the channel's values, in fixed point, to a decoder's memory. What is not a number counts as erased.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<float> llrs, Span<short> memory)
    {
        // A strong signal is scaled down, because clipping most of it would throw away the soft information.
        float mean = TensorPrimitives.SumOfMagnitudes(llrs) / llrs.Length;
        float scale = float.IsFinite(mean) && mean * Constituent.Unit > Constituent.MaxChannel ? Constituent.MaxChannel / mean : Constituent.Unit;
        var limit = new Vector<float>(Constituent.MaxChannel);
        int width = Vector<float>.Count;
        Span<int> values = stackalloc int[32 * width];
        for (int start = 0; start < llrs.Length; start += values.Length)
        {
            int count = Math.Min(values.Length, llrs.Length - start);
            int i = 0;
            for (; i + width <= count; i += width)
            {
                Vector<float> value = new Vector<float>(llrs[(start + i)..]) * new Vector<float>(_signs, start + i) * scale;
                value = Vector.ConditionalSelect(Vector.IsNaN(value), Vector<float>.Zero, value);
                Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(value, -limit, limit))).CopyTo(values[i..]);
            }

            for (; i < count; i++)
            {
                values[i] = (int)MathF.Round(Math.Clamp(llrs[start + i] * _signs[start + i] * scale, -limit[0], limit[0]));
            }

            ReadOnlySpan<int> places = _places.AsSpan(start, count);
            for (i = 0; i < places.Length; i++)
            {
                memory[places[i]] += (short)values[i];
            }
        }
    }

    /// <summary>The reverse of <see cref="Load"/>: reads a ratio for each channel bit from a decoder's memory.</summary>
    public void Read(ReadOnlySpan<short> memory, Span<float> llrs)
    {
        for (int i = 0; i < _places.Length; i++)
        {
            llrs[i] = _signs[i] * (_places[i] == _spare ? -Certain : memory[_places[i]] * (1f / Constituent.Unit));
        }
    }

    /// <summary>The place of each coded bit. Padding goes to the spare value.</summary>
    private int[] CodedPlaces(Waveform waveform)
    {
        int[] places = new int[waveform.CodedBits];
        if (Layout is null)
        {
            return [.. places.Select((_, i) => Math.Min(i, _spare))];
        }

        int next = 0;
        for (int clock = 0; clock < waveform.BlockBits + TurboCode.TailClocks; clock++)
        {
            for (int output = 0; output < TurboCode.OutputsPerClock; output++)
            {
                for (int copies = Layout.Code.Copies(clock, output); copies > 0; copies--)
                {
                    places[next++] = Layout.Place(clock, output);
                }
            }
        }

        for (int i = next; i < places.Length; i++)
        {
            (int block, int bit) = Math.DivRem(i, waveform.CodedBlockBits);
            places[i] = bit < next ? places[bit] + (block * Layout.Blank.Length) : _spare;
        }

        return places;
    }
}
