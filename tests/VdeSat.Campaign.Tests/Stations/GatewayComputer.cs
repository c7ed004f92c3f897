using VdeSat.Campaign.Tests.Surroundings;
using VdeSat.Codec;
using VdeSat.Gateway;

namespace VdeSat.Campaign.Tests.Stations;

/// <summary>The gateway's core on SQLite, stepped as its process steps it.</summary>
internal sealed class GatewayComputer : Computer
{
    private readonly GatewayOptions _options;
    private readonly FeederLink.End _link;
    private GatewayCore? _core;
    private Slot _restUntil;

    public GatewayComputer(World world, string folder, FeederLink.End link)
        : base(world, "the gateway")
    {
        _link = link;
        link.IsDead = () => Faults.IsDead;
        _options = new GatewayOptions { DataDirectory = folder, Name = "campaign", PollInterval = null, Seed = 1, ReserveBytes = 0 };
    }

    /// <summary>Whether a message may have ended or arrived since this was last cleared.</summary>
    public bool HasNews { get; set; }

    public override int WritesPerJob => 40;

    /// <summary>Does what a user or an operator asks. False if they got no answer or an error, and so cannot tell whether it was done.</summary>
    public bool Ask(Action<GatewayCore> request)
    {
        bool isDone = false;
        bool lived = Run(() =>
        {
            try
            {
                request(_core!);
                isDone = true;
            }
            catch (RefusedException e) when (IsDiskError(e))
            {
                World.Note("the gateway cannot write");
            }
        });
        return lived && isDone;
    }

    protected override void Execute(Action call) => SqliteWrites.Under(Faults, call);

    protected override void Open()
    {
        _link.Clear();
        _core = GatewayCore.Open(_options, Clock);
        _core.Attach(_link);
        _core.Progressed += () => HasNews = true;
        HasNews = true;
    }

    protected override void Work()
    {
        if (World.Now >= _restUntil && _core!.HasWork && !Ask(core => core.Step()))
        {
            _restUntil = World.Now + World.Slots(2);
        }
    }

    protected override void Close()
    {
        _core?.Dispose();
        _core = null;
    }
}
