using VdeSat.Modem;

namespace VdeSat.Radio.Driver;

/// <summary>The latest received samples, addressed by their count. What was lost, or is too old or too new, reads as silence.</summary>
public sealed class SampleRing(int capacity)
{
    private readonly Iq[] _samples = new Iq[capacity];
    private readonly Lock _gate = new();
    private long _start;
    private long _end;

    /// <summary>The count after the newest sample.</summary>
    public long End => Volatile.Read(ref _end);

    public void Write(ReadOnlySpan<Iq> samples, long first)
    {
        lock (_gate)
        {
            if (first < _end || first - _end >= capacity || _start == _end)
            {
                _start = _end = first;
            }

            for (long at = _end; at < first;)
            {
                Span<Iq> gap = Piece(at, first);
                gap.Clear();
                at += gap.Length;
            }

            long end = first + samples.Length;
            for (long at = first; at < end;)
            {
                Span<Iq> piece = Piece(at, end);
                samples.Slice((int)(at - first), piece.Length).CopyTo(piece);
                at += piece.Length;
            }

            _start = Math.Max(_start, end - capacity);
            Volatile.Write(ref _end, end);
        }
    }

    public void Read(long first, Span<Iq> samples)
    {
        samples.Clear();
        lock (_gate)
        {
            long end = Math.Min(_end, first + samples.Length);
            for (long at = Math.Max(_start, first); at < end;)
            {
                Span<Iq> piece = Piece(at, end);
                piece.CopyTo(samples[(int)(at - first)..]);
                at += piece.Length;
            }
        }
    }

    private Span<Iq> Piece(long from, long to)
    {
        int index = (int)(((from % capacity) + capacity) % capacity);
        return _samples.AsSpan(index, (int)Math.Min(to - from, capacity - index));
    }
}
