using System;

namespace VdeSat.Flight.Image;

/// <summary>A message store with the script's downlink message in it, and room for its uplink.</summary>
internal sealed class ScriptedStore : IMessageStore
{
    public const long DownlinkId = 1;

    private const long UplinkId = 2;

    private readonly byte[] _space = new byte[4 * Script.UplinkBytes];

    /// <summary>Whether the script's uplink message was committed, byte for byte.</summary>
    public bool HasUplink { get; private set; }

    public void Read(long id, int offset, byte[] buffer, int at, int count)
    {
        if (id == DownlinkId)
        {
            Script.Fill(offset, buffer, at, count);
        }
        else
        {
            Array.Copy(_space, offset, buffer, at, count);
        }
    }

    public long Create(int maxBytes) => UplinkId;

    public bool Write(long id, int offset, byte[] buffer, int at, int count)
    {
        if (offset + count > _space.Length)
        {
            return false;
        }

        Array.Copy(buffer, at, _space, offset, count);
        return true;
    }

    public bool Commit(long id, UplinkRecord record)
    {
        HasUplink = record.Source == ScriptedShip.Station && record.Length == Script.UplinkBytes && Script.Matches(0, _space, 0, record.Length);
        return true;
    }

    public void Discard(long id) => Array.Clear(_space, 0, _space.Length);
}
