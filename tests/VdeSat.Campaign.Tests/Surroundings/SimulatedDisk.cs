using Microsoft.Win32.SafeHandles;
using VdeSat.Codec;
using VdeSat.Files.Storage;

namespace VdeSat.Campaign.Tests.Surroundings;

/// <summary>The disk of a payload or a ship. It writes real files, and knows what a power cut could still undo.</summary>
internal sealed class SimulatedDisk(World world, WriteFaults faults, StationClock clock, string owner) : Disk
{
    private readonly Queue<Action> _waiting = new();

    // For each file, where the writes since its last sync begin.
    private readonly Dictionary<string, long> _unsyncedFrom = [];
    private readonly List<Rename> _unsyncedRenames = [];
    private Slot _busyUntil;

    /// <summary>Raised with a file's new path.</summary>
    public event Action<string>? Moved;

    public Spell Slow { get; } = new(world, Fault.SlowDisk, owner);

    public override TimeProvider Time => clock;

    public override void Start(Action work)
    {
        if (_waiting.Count == 0 && !IsDelayed())
        {
            work();
        }
        else
        {
            _waiting.Enqueue(work);
        }
    }

    /// <summary>Does the work whose time has come.</summary>
    public void Advance()
    {
        while (world.Now >= _busyUntil && _waiting.TryDequeue(out Action? work))
        {
            work();
            if (_waiting.Count > 0 && IsDelayed())
            {
                return;
            }
        }
    }

    public override void Write(string path, SafeFileHandle file, IReadOnlyList<ReadOnlyMemory<byte>> pieces, long offset)
    {
        using var whole = new MemoryStream();
        foreach (ReadOnlyMemory<byte> piece in pieces)
        {
            whole.Write(piece.Span);
        }

        WriteFate fate = faults.Decide("a write", (int)whole.Length);
        if (fate.Bytes > 0)
        {
            base.Write(path, file, [whole.GetBuffer().AsMemory(0, fate.Bytes)], offset);
            _unsyncedFrom[path] = Math.Min(offset, _unsyncedFrom.GetValueOrDefault(path, offset));
        }

        Conclude(fate);
    }

    public override void Sync(string path, SafeFileHandle file)
    {
        WriteFate fate = faults.Decide("a sync");
        if (fate.Bytes > 0)
        {
            _unsyncedFrom.Remove(path);
            _unsyncedRenames.RemoveAll(rename => Path.GetDirectoryName(rename.To) == path);
        }

        Conclude(fate);
    }

    public override void Move(string from, string to)
    {
        WriteFate fate = faults.Decide("a rename");
        if (fate.Bytes > 0)
        {
            _unsyncedRenames.Add(new Rename(from, to, File.Exists(to) ? File.ReadAllBytes(to) : null));
            base.Move(from, to);
            _unsyncedFrom.Remove(to);
            if (_unsyncedFrom.Remove(from, out long offset))
            {
                _unsyncedFrom[to] = offset;
            }

            Moved?.Invoke(to);
        }

        Conclude(fate);
    }

    /// <summary>Drops the work of a process that has died.</summary>
    public void Abandon() => _waiting.Clear();

    /// <summary>Loses some of what was never synced: the end of a file, cut off or zeroed, and the latest renames.</summary>
    public void CutPower()
    {
        foreach ((string path, long from) in _unsyncedFrom.Where(written => File.Exists(written.Key)))
        {
            using FileStream file = File.OpenWrite(path);
            long length = file.Length;
            file.SetLength(world.Dice.NextInt64(Math.Min(from, length), length + 1));
            file.SetLength(world.OneOf(file.Length, length));
        }

        foreach (Rename rename in Enumerable.Reverse(_unsyncedRenames).Take(world.Dice.Next(_unsyncedRenames.Count + 1)))
        {
            rename.Undo();
        }

        _unsyncedFrom.Clear();
        _unsyncedRenames.Clear();
    }

    private bool IsDelayed()
    {
        if (Slow.Hits())
        {
            _busyUntil = world.After(0.5, 10);
        }

        return world.Now < _busyUntil;
    }

    private void Conclude(WriteFate fate)
    {
        if (faults.IsDead)
        {
            throw new KilledException();
        }

        if (fate.Fails)
        {
            throw new IOException(faults.Full.IsOn ? "No space left on device" : "Input/output error");
        }
    }

    private sealed record Rename(string From, string To, byte[]? Replaced)
    {
        public void Undo()
        {
            if (!File.Exists(To))
            {
                return;
            }

            Directory.CreateDirectory(Path.GetDirectoryName(From)!);
            File.Move(To, From, overwrite: true);
            if (Replaced is not null)
            {
                File.WriteAllBytes(To, Replaced);
            }
        }
    }
}
