using VdeSat.Campaign.Tests.Surroundings;
using VdeSat.Codec;

namespace VdeSat.Campaign.Tests.Stations;

/// <summary>A computer that runs one of the deployed programs, and starts it again a little after it dies.</summary>
internal abstract class Computer(World world, string name) : IDisposable
{
    private Slot _startAt;

    public World World { get; } = world;

    public string Name { get; } = name;

    public StationClock Clock { get; } = new(world, name);

    public WriteFaults Faults { get; } = new(world, name);

    public bool IsRunning { get; private set; }

    public int Starts { get; private set; }

    /// <summary>About how many writes its program makes for one piece of work.</summary>
    public abstract int WritesPerJob { get; }

    public void Turn()
    {
        if (!IsRunning && World.Now >= _startAt)
        {
            Boot();
        }

        Run(Work);
    }

    public virtual void Restart()
    {
        if (IsRunning)
        {
            World.Strike(Fault.Restart, Name);
            Faults.Death = Fault.Restart;
            Bury();
        }
    }

    public void Dispose() => Close();

    /// <summary>Calls the program if it is running, and says whether it lived through the call.</summary>
    protected bool Run(Action call)
    {
        if (!IsRunning)
        {
            return false;
        }

        try
        {
            Execute(call);
        }
        catch (Exception) when (Faults.IsDead)
        {
            // What a dead process throws is not its doing.
        }

        if (Faults.IsDead)
        {
            Bury();
        }

        return IsRunning;
    }

    protected static bool IsDiskError(Exception e) =>
        e is IOException || (e is Gateway.RefusedException && e.Message.Contains("the disk is full", StringComparison.Ordinal));

    protected virtual void Execute(Action call) => call();

    protected abstract void Open();

    protected abstract void Work();

    /// <summary>Frees the program's files. After a death it can write nothing more.</summary>
    protected abstract void Close();

    private void Boot()
    {
        IsRunning = true;
        Starts++;
        World.Note($"{Name} starts");
        Run(() =>
        {
            try
            {
                Open();
            }
            catch (Exception e) when (IsDiskError(e) && !Faults.IsDead)
            {
                World.Note($"{Name} cannot start on its failing disk");
                Faults.Death = Fault.Restart;
            }
        });
    }

    private void Bury()
    {
        Execute(Close);
        (IsRunning, Faults.Death, _startAt) = (false, null, World.After(0.3, 10));
    }
}
