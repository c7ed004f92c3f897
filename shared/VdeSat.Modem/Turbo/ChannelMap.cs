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

    private const int Chunk = 64;

    private static readonly ConcurrentDictionary<(int Link, int Lanes), ChannelMap> Maps = new();

    private readonly int[] _places;
    private readonly float[] _signs;
    private readonly int _spare;

    // Tails repeat some bits. Of the channel bits with one place, the last is stored and each earlier one is then added.
    private readonly int[] _repeats;

    private ChannelMap(Waveform waveform, int lanes)
    {
        Layout = waveform.Turbo is null ? null : new TurboLayout(waveform.Turbo, lanes);
        _spare = Layout is null ? waveform.BlockBits : waveform.Blocks * Layout.Blank.Length;
        int[] coded = CodedPlaces(waveform);
        byte[] scrambling = new byte[(coded.Length + 7) / 8];
        Scrambler.Apply(scrambling, scrambling.Length);
        _places = new int[waveform.ChannelBits];
        _signs = new float[_places.Length];
        for (int i = 0; i < _places.Length; i++)
        {
            bool stuffing = i >= coded.Length;
            int source = stuffing ? 0 : waveform.Interleaver?.Source(i) ?? i;
            _places[i] = stuffing ? _spare : coded[source];
            _signs[i] = stuffing ? 1 : 1 - (2 * PackedBits.Get(scrambling, source));
        }

        int[] latest = new int[_spare + 1];
        var repeats = new List<int>();
        for (int i = 0; i < _places.Length; i++)
        {
            if (_places[i] != _spare && latest[_places[i]] > 0)
            {
                repeats.Add(latest[_places[i]] - 1);
            }

            latest[_places[i]] = i + 1;
        }

        _repeats = [.. repeats];
    }

    /// <summary>Null on an uncoded link, whose memory is its bits in order and one spare value.</summary>
    public TurboLayout? Layout { get; }

    public static ChannelMap For(Waveform waveform, int lanes) =>
        Maps.GetOrAdd((waveform.Link.Value, lanes), static (key, waveform) => new ChannelMap(waveform, key.Lanes), waveform);

    /// <summary>Puts the channel's values, in fixed point, into a decoder's memory. What is not a number counts as erased.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Load(ReadOnlySpan<float> llrs, Span<short> memory)
    {
        // A strong signal is scaled down, because clipping most of it would throw away the soft information.
        float mean = TensorPrimitives.SumOfMagnitudes(llrs) / llrs.Length;
        float scale = float.IsFinite(mean) && mean * Constituent.Unit > Constituent.MaxChannel ? Constituent.MaxChannel / mean : Constituent.Unit;
        var limit = new Vector<float>(Constituent.MaxChannel);
        int width = Vector<float>.Count;
        int* values = stackalloc int[Chunk];
        ArgumentOutOfRangeException.ThrowIfNotEqual(llrs.Length, _places.Length);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(memory.Length, _spare);
        fixed (float* llr = llrs, signs = _signs)
        fixed (int* places = _places)
        fixed (short* cells = memory)
        {
            nint start = 0;
            for (; start + Chunk <= llrs.Length; start += Chunk)
            {
                for (nint i = 0; i < Chunk; i += width)
                {
                    Vector<float> value = Vector.Load(llr + start + i) * Vector.Load(signs + start + i) * scale;
                    value = Vector.ClampNative(value & Vector.Equals<float>(value, value), -limit, limit);
                    Vector.ConvertToInt32Native(Vector.Round(value)).Store(values + i);
                }

                for (int* value = values, place = places + start; value < values + Chunk; value += 4, place += 4)
                {
                    cells[place[0]] = (short)value[0];
                    cells[place[1]] = (short)value[1];
                    cells[place[2]] = (short)value[2];
                    cells[place[3]] = (short)value[3];
                }
            }

            for (nint i = start; i < llrs.Length; i++)
            {
                cells[places[i]] = Quantise(llr[i] * signs[i] * scale);
            }
        }

        foreach (int earlier in _repeats)
        {
            memory[_places[earlier]] += Quantise(llrs[earlier] * _signs[earlier] * scale);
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

    private static short Quantise(float value) => (short)MathF.Round(Math.Clamp(value, -Constituent.MaxChannel, Constituent.MaxChannel));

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
