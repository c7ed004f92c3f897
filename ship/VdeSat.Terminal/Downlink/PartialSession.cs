using VdeSat.Codec;

namespace VdeSat.Terminal;

internal readonly record struct SessionKey(int Satellite, int Session, StationId Source, StationId Destination);

/// <summary>The fragments that a ship holds of one session.</summary>
internal sealed class PartialSession(SessionKey key, SatelliteTrack satellite)
{
    private readonly Dictionary<int, byte[]> _data = [];

    public SessionKey Key { get; } = key;

    public SatelliteTrack Satellite { get; set; } = satellite;

    public FragmentLedger Ledger { get; } = new(capacity: 8);

    /// <summary>All that it has been given, which bounds what it holds.</summary>
    public long BytesTaken { get; private set; }

    public bool IsDatagram { get; set; }

    /// <summary>Whether its start is that of a container, whose parts can be handed on before it is complete.</summary>
    public bool IsContainer { get; set; }

    /// <summary>How many parts have been handed on in that way.</summary>
    public int PartsOpened { get; set; }

    public long LastSlot { get; set; }

    public StartReading Start { get; set; }

    /// <summary>How long after its last allocation a start fragment that stays alone is taken to be all of the session.</summary>
    public long PatienceSlots { get; set; }

    /// <summary>The end of the last data turn that is known to be the session's.</summary>
    public long AllocatedUntil { get; set; }

    /// <summary>When to stop waiting for more than the start fragment.</summary>
    public long LoneUntil => Start != StartReading.Unfinished && Ledger.HoldsOnlyStart ? AllocatedUntil + PatienceSlots : PairMap.Never;

    /// <summary>Whether a start fragment is another message's than the one held. A change of link alters only its length.</summary>
    public bool IsContradictedBy(byte[] start) =>
        _data.TryGetValue(0, out byte[]? held) && held.AsSpan().CommonPrefixLength(start) < Math.Min(held.Length, start.Length);

    public void Add(Fragment fragment, Waveform waveform, byte[] data)
    {
        Ledger.Reserve(fragment.Number);
        Ledger.Add(fragment, waveform);
        _data[fragment.Number] = data;
        BytesTaken += data.Length;
    }

    /// <summary>The bytes up to the first missing fragment, within the first segment.</summary>
    public byte[] JoinStart()
    {
        using MemoryStream start = new();
        for (int number = 0; number < Ledger.Capacity && Ledger.LengthOf(number) > 0 && start.Length < Segments.MaxDataLength; number++)
        {
            start.Write(_data[number]);
        }

        return start.ToArray();
    }

    /// <summary>The bytes of a session that is complete.</summary>
    public byte[] Join()
    {
        using MemoryStream whole = new();
        for (int number = 0; number < Ledger.Count; number++)
        {
            whole.Write(_data[number]);
        }

        return whole.ToArray();
    }
}
