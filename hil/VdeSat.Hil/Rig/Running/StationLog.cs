using System.Text.Json;
using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Rig;

/// <summary>The runner's view of one station: all that its process has logged so far.</summary>
internal sealed class StationLog(string name, string folder)
{
    private long _position;

    public string Name => name;

    public string Folder => folder;

    public List<HeardBurst> Heard { get; } = [];

    public List<(long Slot, RadioHealth Health)> History { get; } = [];

    public RadioHealth Health => History.Count > 0 ? History[^1].Health : default;

    /// <summary>The slot in which the station last wrote.</summary>
    public long LatestSlot => History.Count > 0 ? History[^1].Slot : 0;

    /// <summary>Reads the whole lines that have been added.</summary>
    public void Refresh()
    {
        string path = Path.Combine(folder, RigEvent.FileName);
        if (!File.Exists(path))
        {
            return;
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite) { Position = _position };
        byte[] added = new byte[file.Length - _position];
        file.ReadExactly(added);
        for (ReadOnlySpan<byte> rest = added; rest.IndexOf((byte)'\n') is >= 0 and int length; rest = rest[(length + 1)..])
        {
            RigEvent entry = JsonSerializer.Deserialize<RigEvent>(rest[..length], RigAgent.Json)!;
            _position += length + 1;
            if (entry.Heard is HeardBurst heard)
            {
                Heard.Add(heard);
            }

            if (entry.Health is RadioHealth health)
            {
                History.Add((entry.Slot, health));
            }
        }
    }
}
