namespace VdeSat.Earlier;

/// <summary>Joins segments, in any order and with repeats, into datagrams that pass their CRC.</summary>
public sealed class DatagramAssembler(Action<string> warn)
{
    // Past this, the datagram that was opened first is given up.
    private const int MaxOpen = 256;

    private readonly OrderedDictionary<DatagramKey, SortedDictionary<int, DatagramSegment>> _open = [];

    /// <summary>The datagram's content, if this segment completes it.</summary>
    public byte[]? Add(DatagramSegment segment)
    {
        if (!_open.TryGetValue(segment.Key, out SortedDictionary<int, DatagramSegment>? segments))
        {
            GiveUp(keep: MaxOpen - 1);
            _open[segment.Key] = segments = [];
        }

        segments[segment.Sequence] = segment;
        if (segments.GetValueOrDefault(segments.Count - 1) is not { Crc: uint crc } || segments.Keys.Last() != segments.Count - 1)
        {
            return null;
        }

        _open.Remove(segment.Key);
        byte[] content = [.. segments.Values.SelectMany(part => part.Data)];
        if (DatagramSegment.CrcOf(content) != crc)
        {
            warn($"datagram {segment.Key.TransactionId} has all its segments, but fails its CRC");
            return null;
        }

        return content;
    }

    /// <summary>Warns of each datagram that still lacks a segment.</summary>
    public void Finish() => GiveUp(keep: 0);

    private void GiveUp(int keep)
    {
        while (_open.Count > keep)
        {
            (DatagramKey key, SortedDictionary<int, DatagramSegment> segments) = _open.GetAt(0);
            warn($"datagram {key.TransactionId} is incomplete: only {segments.Count} of its segments were heard");
            _open.RemoveAt(0);
        }
    }
}
