namespace VdeSat.Campaign.Tests.Surroundings;

/// <summary>What becomes of one write: how much of it is done, and whether its caller gets an error.</summary>
internal readonly record struct WriteFate(int Bytes, bool Fails);

/// <summary>Decides the fate of each write, sync and rename on one computer.</summary>
internal sealed class WriteFaults(World world, string owner)
{
    private Fault? _armed;
    private int _writesLeft;

    public Spell Full { get; } = new(world, Fault.FullDisk, owner);

    /// <summary>What has killed the process. Its code may still be unwinding, but nothing that it does has any effect.</summary>
    public Fault? Death { get; set; }

    public bool IsDead => Death is not null;

    /// <summary>Makes a fault strike after so many more writes.</summary>
    public void Arm(Fault? fault, int writesLeft = 0) => (_armed, _writesLeft) = (fault, writesLeft);

    /// <param name="what">The operation, for the trace.</param>
    /// <param name="bytes">The length of a write. A sync or a rename counts as 1, since it cannot be torn.</param>
    public WriteFate Decide(string what, int bytes = 1)
    {
        if (IsDead)
        {
            return new WriteFate(0, Fails: true);
        }

        bool isWrite = bytes > 1;
        if (_armed is { } fault && --_writesLeft < 0 && (isWrite || fault != Fault.TornWrite))
        {
            _armed = null;
            Death = fault == Fault.FailedWrite ? null : fault;
            int done = BytesDone(fault, bytes);
            world.Strike(fault, $"{owner}, {what}, {done} of {bytes} done");
            return new WriteFate(done, Fails: true);
        }

        return isWrite && Full.Hits() ? new WriteFate(world.OneOf(0, world.Dice.Next(bytes)), Fails: true) : new WriteFate(bytes, Fails: false);
    }

    private int BytesDone(Fault fault, int bytes) => fault switch
    {
        Fault.TornWrite => world.Dice.Next(1, bytes),
        Fault.FailedWrite => world.Dice.Next(bytes),
        _ => world.OneOf(0, bytes),
    };
}

/// <summary>Unwinds the code of a process that has been killed.</summary>
internal sealed class KilledException : Exception;
