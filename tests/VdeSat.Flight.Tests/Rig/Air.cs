using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

/// <summary>A burst on the air, from a satellite or a ship.</summary>
internal sealed record Burst(TestSatellite? Satellite, TestShip? Ship, Transmission Sent)
{
    public Waveform Waveform => Waveform.For(Sent.Link);

    public long Start => Sent.Slot.Index;

    public long End => Start + Waveform.Slots;

    public bool IsFragment => Sent.Payload[0] is >= 30 and <= 32;

    public IEnumerable<(int Type, int At)> Messages()
    {
        for (MessageReader reader = new(Sent.Payload); reader.Next();)
        {
            yield return ((int)reader.Type, reader.Offset);
        }
    }

    public bool Has(int type) => Messages().Any(message => message.Type == type);
}

/// <summary>
/// Joins satellites and ships at packet level, with the greatest lead and lag that a radio may have. A burst is heard only in a
/// window that its receiver names, and any overlap of transmitting and receiving that the hardware could not manage fails the test.
/// </summary>
internal sealed class Air(int seed = 1)
{
    /// <summary>2026-08-22T00:34:00Z.</summary>
    public static readonly Slot Start = Slot.FromUnixTicks((new DateTime(2026, 8, 22, 0, 34, 0) - DateTime.UnixEpoch).Ticks);

    private readonly Random _random = new(seed);
    private readonly List<Burst> _inFlight = [];
    private readonly List<Transmission> _sent = [];
    private readonly List<ReceiveWindow> _windows = [];
    private long _now = Start.Index - StationTiming.MaxLeadSlots - 1;

    public List<TestSatellite> Satellites { get; } = [];

    public List<TestShip> Ships { get; } = [];

    public List<Burst> Log { get; } = [];

    /// <summary>The share of bursts lost at random, in both directions.</summary>
    public double Loss { get; set; }

    /// <summary>Whether the level varies from burst to burst about as it does in Rice fading.</summary>
    public bool Fades { get; set; }

    /// <summary>Off only where damaged messages may send a ship into the wrong slots.</summary>
    public bool ChecksDuplex { get; init; } = true;

    /// <summary>Bursts to lose on purpose.</summary>
    public Func<Burst, bool> Drops { get; set; } = _ => false;

    /// <summary>Changes a burst's bytes on their way.</summary>
    public Func<Burst, byte[]> Alters { get; set; } = burst => burst.Sent.Payload;

    /// <summary>The next slot to be stepped.</summary>
    public Slot Now => new(_now + StationTiming.MaxLeadSlots + 1);

    public double Minutes => (double)(Now - Start) / Slot.PerFrame;

    public static Slot At(double minutes) => Start + (long)(minutes * Slot.PerFrame);

    public static BulletinBoard Board(int satellite = 1, int version = 1, int startMinute = 0) =>
        new() { Satellite = satellite, Version = version, StartSeconds = (Start.Frame + startMinute) * 60 };

    public TestSatellite AddSatellite(FlightOptions? options = null, BulletinBoard? board = null)
    {
        options ??= new FlightOptions { Satellite = Satellites.Count + 1, Messages = 128, Seed = seed };
        Satellites.Add(new(options, board ?? Board(options.Satellite), Now));
        return Satellites[^1];
    }

    public TestShip AddShip(Func<TerminalOptions, TerminalOptions>? change = null)
    {
        TerminalOptions options = new(new StationId(257_000_001 + Ships.Count)) { Seed = seed };
        Ships.Add(new(change?.Invoke(options) ?? options));
        return Ships[^1];
    }

    public byte[] Bytes(int count)
    {
        byte[] bytes = new byte[count];
        _random.NextBytes(bytes);
        return bytes;
    }

    /// <summary>Loses the first few bursts that match.</summary>
    public void DropFirst(int count, Func<Burst, bool> match)
    {
        Func<Burst, bool> earlier = Drops;
        Drops = burst => earlier(burst) || (match(burst) && count-- > 0);
    }

    /// <summary>The types on the air in order, leaving out the board and message 10, with runs of one type as one.</summary>
    public int[] Sequence()
    {
        int[] types = [.. Log.SelectMany(burst => burst.Messages()).Select(message => message.Type).Where(type => type > 10)];
        return [.. types.Where((type, index) => index == 0 || type != types[index - 1])];
    }

    /// <summary>Runs for some minutes, or until a condition holds.</summary>
    public void Run(double minutes, Func<bool>? until = null)
    {
        long end = _now + (long)(minutes * Slot.PerFrame);
        while (_now < end && until?.Invoke() != true)
        {
            long next = end;
            Satellites.ForEach(satellite => next = Math.Min(next, satellite.NextStep.Index - StationTiming.MaxLeadSlots));
            Ships.ForEach(ship => next = Math.Min(next, ship.Terminal.NextStep.Index - StationTiming.MaxLeadSlots));
            _inFlight.ForEach(burst => next = Math.Min(next, burst.End + StationTiming.MaxLagSlots));
            _now = Math.Max(next, _now + 1);
            Satellites.ForEach(satellite => Step(satellite, satellite, null));
            Ships.ForEach(ship => Step(ship.Terminal, null, ship));
            foreach (Burst burst in _inFlight.FindAll(burst => burst.End + StationTiming.MaxLagSlots == _now))
            {
                _inFlight.Remove(burst);
                Carry(burst);
            }
        }
    }

    private static (double From, double To) Time(Burst burst, double delayS)
    {
        double from = ((burst.Start - Start.Index) * Slot.Seconds)
            + delayS - (burst.Satellite is null ? 0 : StationTiming.SatelliteAdvanceS);
        return (from, from + burst.Waveform.DurationS);
    }

    private static bool Overlap((double From, double To) a, (double From, double To) b) => a.From < b.To && b.From < a.To;

    private void Step(IStation station, TestSatellite? satellite, TestShip? ship)
    {
        Slot slot = new(_now + StationTiming.MaxLeadSlots);
        if (station.NextStep <= slot)
        {
            _sent.Clear();
            station.Step(slot, _sent);
            foreach (Transmission sent in _sent)
            {
                Assert.Equal(slot, sent.Slot);
                Assert.Equal(Waveform.For(sent.Link).PayloadBytes, sent.Payload.Length);
                Log.Add(new(satellite, ship, sent));
                _inFlight.Add(Log[^1]);
            }
        }
    }

    private void Carry(Burst burst)
    {
        if (Drops(burst))
        {
            return;
        }

        byte[] payload = Alters(burst);
        foreach (TestSatellite satellite in burst.Satellite is null ? Satellites : [burst.Satellite])
        {
            foreach (TestShip ship in burst.Ship is null ? Ships : [burst.Ship])
            {
                Carry(burst, payload, satellite, ship);
            }
        }
    }

    private void Carry(Burst burst, byte[] payload, TestSatellite satellite, TestShip ship)
    {
        bool isUplink = burst.Ship is not null;
        double cn0DbHz = ship.DownlinkDbHz(satellite.Options.Satellite, (double)(burst.Start - Start.Index) / Slot.PerFrame);
        if (double.IsNaN(cn0DbHz))
        {
            return;
        }

        IStation receiver = isUplink ? satellite : ship.Terminal;
        ReceiveWindow window = new(burst.Sent.Slot, burst.Sent.CarrierHz, burst.Sent.Link);
        _windows.Clear();
        receiver.Listen(new Slot(burst.End), _windows);
        if (!_windows.Contains(window))
        {
            return;
        }

        double delayS = ship.RangeKm / 299_792.458;
        CheckDuplex(burst, satellite, ship, delayS);
        cn0DbHz += (isUplink ? ship.UplinkGainDb + burst.Sent.PowerDb : 0) + (Fades ? Fade(burst.Waveform) : 0);
        if (cn0DbHz >= burst.Waveform.ThresholdCn0DbHz + 0.5 && _random.NextDouble() >= Loss)
        {
            double esN0Db = cn0DbHz - (10 * Math.Log10(burst.Waveform.SymbolRateHz));
            double offsetHz = (satellite.Options.Satellite * 2500) - 4000;
            receiver.Receive(new(window, payload, esN0Db, offsetHz, delayS, GoldCode.Ss0));
        }
    }

    private double Fade(Waveform waveform) =>
        Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble())) * Math.Cos(2 * Math.PI * _random.NextDouble())
        * (waveform.Slots >= 90 ? 0.6 : waveform.Slots >= 15 ? 1.4 : 2);

    // Only with one satellite, which plans all that is on the air. Two may disturb each other.
    private void CheckDuplex(Burst burst, TestSatellite satellite, TestShip ship, double delayS)
    {
        for (int index = Log.Count - 1; index >= 0 && Log[index].Start > burst.Start - 91 && Satellites.Count == 1 && ChecksDuplex; index--)
        {
            Burst other = Log[index];
            bool deafens = burst.Ship is not null
                ? other.Satellite == satellite
                    && (!satellite.Options.IsFullDuplex || Math.Abs(other.Sent.CarrierHz - burst.Sent.CarrierHz) < 1e6)
                : other.Ship == ship && (!burst.IsFragment
                    || Fragment.Read(burst.Sent.Payload, 0).Destination is var to && (to == ship.Id || to.IsBroadcast));
            if (deafens && Overlap(Time(burst, delayS), Time(other, 0)))
            {
                Assert.Fail($"Link {burst.Sent.Link} of slot {burst.Sent.Slot} arrives while its receiver sends Link {other.Sent.Link}.");
            }
        }
    }
}
