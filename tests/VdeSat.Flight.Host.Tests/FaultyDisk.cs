using Microsoft.Win32.SafeHandles;
using NodaTime;
using VdeSat.Files.Storage;

namespace VdeSat.Flight.Host.Tests;

/// <summary>A disk that fails, or is slow by a simulated clock.</summary>
internal sealed class FaultyDisk : Disk
{
    private readonly Queue<Action> _waiting = new();
    private Instant? _busySince;

    /// <summary>Asked before each write, sync and rename whether it fails. A write that fails is torn.</summary>
    public Func<bool> Fails { get; set; } = () => false;

    /// <summary>How long each piece of work takes.</summary>
    public Duration Delay { get; set; }

    public bool IsBusy => _waiting.Count > 0;

    public override void Start(Action work)
    {
        if (Delay == Duration.Zero && !IsBusy)
        {
            work();
        }
        else
        {
            _waiting.Enqueue(work);
        }
    }

    /// <summary>Finishes the oldest work once it has taken its time.</summary>
    public void Advance(Instant now)
    {
        _busySince = IsBusy ? _busySince ?? now : null;
        if (now - _busySince >= Delay)
        {
            _busySince = null;
            _waiting.Dequeue()();
        }
    }

    /// <summary>Loses the work in hand, as a kill does, and works again.</summary>
    public void Reset()
    {
        _waiting.Clear();
        (Delay, Fails) = (Duration.Zero, () => false);
    }

    public override void Write(string path, SafeFileHandle file, IReadOnlyList<ReadOnlyMemory<byte>> pieces, long offset)
    {
        if (Fails())
        {
            byte[] bytes = [.. pieces.SelectMany(piece => piece.ToArray())];
            base.Write(path, file, [bytes.AsMemory(0, bytes.Length / 2)], offset);
            throw new IOException("No space left on device");
        }

        base.Write(path, file, pieces, offset);
    }

    public override void Sync(string path, SafeFileHandle file)
    {
        if (Fails())
        {
            throw new IOException("Input/output error");
        }
    }

    public override void Move(string from, string to)
    {
        if (Fails())
        {
            throw new IOException("Read-only file system");
        }

        base.Move(from, to);
    }
}
