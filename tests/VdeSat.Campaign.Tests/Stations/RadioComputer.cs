using VdeSat.Campaign.Tests.Surroundings;
using VdeSat.Radio.Loopback;
using VdeSat.Radio.Stations;

namespace VdeSat.Campaign.Tests.Stations;

/// <summary>A payload or a ship: a computer with a simulated disk, and a radio that carries packets.</summary>
internal abstract class RadioComputer : Computer
{
    protected RadioComputer(World world, string name)
        : base(world, name)
    {
        Disk = new SimulatedDisk(world, Faults, Clock, name);
        Fade = new Spell(world, Fault.LostBursts, $"on the way to {name}");
    }

    public event Action<Transmission>? Transmitted;

    public SimulatedDisk Disk { get; }

    public Spell Fade { get; }

    public override int WritesPerJob => 9;

    protected PacketDriver? Driver { get; set; }

    /// <summary>Takes a burst whose slot is by the true time.</summary>
    public void Hear(Transmission burst)
    {
        if (Driver is not null && !Fade.Hits())
        {
            Driver.Hear(burst with { Slot = burst.Slot + Clock.ErrorSlots });
        }
    }

    protected void StepRadio()
    {
        foreach (Transmission burst in Driver!.Advance(Clock.Now).Where(_ => !Faults.IsDead))
        {
            World.Witness(burst.Payload);
            Transmitted?.Invoke(burst with { Slot = burst.Slot - Clock.ErrorSlots });
        }
    }

    protected override void Close()
    {
        Driver = null;
        Disk.Abandon();
        if (Faults.Death == Fault.PowerCut)
        {
            Disk.CutPower();
        }
    }
}
