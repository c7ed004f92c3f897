using VdeSat.Codec;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Radio.Stations;
using VdeSat.Referee;

namespace VdeSat.Conformance.Tests.Benches;

/// <summary>Joins one of our stations to a foreign one on pair A, slot by slot, with no modem.</summary>
internal sealed class Air(IStation ours, IPeer theirs)
{
    /// <summary>2026-08-22T00:34:00Z, the top of a frame.</summary>
    public const long FirstSlot = 840_674_040L / 60 * Tables.Frame;

    private readonly List<Packet> _toUs = [];
    private readonly List<Packet> _toThem = [];

    /// <summary>The next slot to be played.</summary>
    public long Now { get; private set; } = FirstSlot;

    /// <summary>How well our station hears.</summary>
    public double Cn0DbHz { get; set; } = 60;

    public Func<Packet, bool> Loses { get; set; } = _ => false;

    /// <summary>Called before each slot.</summary>
    public Action<long>? OnSlot { get; init; }

    /// <summary>What our station has sent.</summary>
    public List<Transmission> Ours { get; } = [];

    /// <summary>What both have sent, lost or not.</summary>
    public List<Packet> Log { get; } = [];

    public static byte[] Bytes(int count, int seed = 1)
    {
        byte[] bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    public void Run(double minutes)
    {
        for (long end = Now + (long)(minutes * Tables.Frame); Now < end;)
        {
            Step();
        }
    }

    public void RunUntil(Func<bool> condition, int minutes = 10)
    {
        for (long end = Now + (minutes * Tables.Frame); !condition(); Run(0.1))
        {
            Assert.True(Now < end, $"It did not happen within {minutes} minutes.");
        }
    }

    /// <summary>Has the referee audit all that both stations have sent.</summary>
    public void AssertNoBreach()
    {
        IEnumerable<SlotBurst> bursts = Log.Select(packet => new SlotBurst(packet.Slot, packet.Link, packet.Payload));
        Verdict verdict = Audit.Check(bursts, new AuditOptions { Losses = Losses.StationsOnly, IsHalfDuplex = true });
        Assert.Empty(verdict.Breaches);
        Assert.NotEqual(0, verdict.WholeSessions);
    }

    private void Step()
    {
        OnSlot?.Invoke(Now);
        _toThem.FindAll(packet => packet.End == Now).ForEach(theirs.Hear);
        _toUs.FindAll(packet => packet.End == Now).ForEach(Deliver);
        _toThem.RemoveAll(packet => packet.End == Now);
        _toUs.RemoveAll(packet => packet.End == Now);

        int before = Ours.Count;
        if (ours.NextStep.Index <= Now)
        {
            ours.Step(new Slot(Now), Ours);
        }

        foreach (Transmission burst in Ours.Skip(before))
        {
            var packet = new Packet(burst.Slot.Index, burst.Link.Value, burst.Payload);
            Assert.Equal((packet.CarrierHz, Tables.PayloadBytes(packet.Link)), (burst.CarrierHz, burst.Payload.Length));
            Launch(packet, _toThem);
        }

        if (theirs.Step(Now) is { } answer)
        {
            Launch(answer, _toUs);
        }

        Now++;
    }

    private void Launch(Packet packet, List<Packet> way)
    {
        Log.Add(packet);
        if (!Loses(packet))
        {
            way.Add(packet);
        }
    }

    private void Deliver(Packet packet)
    {
        const double DelayS = 0.004;
        var window = new ReceiveWindow(new Slot(packet.Slot), packet.CarrierHz, new LinkId(packet.Link));
        var windows = new List<ReceiveWindow>();
        ours.Listen(new Slot(Now), windows);
        if (windows.Contains(window))
        {
            double esN0Db = Cn0DbHz - (10 * Math.Log10(Waveform.For(window.Link).SymbolRateHz));
            ours.Receive(new Reception(window, packet.Payload, esN0Db, 0, DelayS, GoldCode.Ss0));
        }
    }
}
