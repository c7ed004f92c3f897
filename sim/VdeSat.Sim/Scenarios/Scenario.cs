using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Sim.Scenarios;

internal enum Fidelity
{
    /// <summary>Every burst is modulated, crosses the channel as samples and is found by the real receiver.</summary>
    Waveform,

    /// <summary>Each burst's fate is drawn from the receiver's measured error curves.</summary>
    Link,
}

internal enum Duplex
{
    Half,
    Full,
}

internal enum Fading
{
    /// <summary>Rice fading with a factor of 10 dB and a bandwidth of 3 Hz.</summary>
    Rice,
    None,
}

internal enum FaultKind
{
    FeederOutage,
    TimeLockLost,
    TransmitterOff,
    PayloadRestart,
    ShipOff,
    BurstLoss,
}

/// <summary>A checked scenario, with its fleets, constellations and traffic spelled out. Its times count from <see cref="Start"/>.</summary>
public sealed record Scenario
{
    public required string Name { get; init; }

    public required Instant Start { get; init; }

    public required Duration Duration { get; init; }

    public required IReadOnlyList<SatelliteSpec> Satellites { get; init; }

    public required IReadOnlyList<ShipSpec> Ships { get; init; }

    public long Seed { get; init; } = 1;

    internal Fidelity Fidelity { get; init; }

    internal ChannelSpec Channel { get; init; } = new();

    public bool DopplerPrecompensation { get; init; } = true;

    internal IReadOnlyList<BoardSpec> Boards { get; init; } = [];

    internal IReadOnlyList<InterfererSpec> Interferers { get; init; } = [];

    public IReadOnlyList<TrafficEntry> Traffic { get; init; } = [];

    internal IReadOnlyList<FaultSpec> Faults { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public Instant End => Start + Duration;
}

public sealed record SatelliteSpec(int Id, Orbit Orbit, LinkBudget Budget)
{
    internal Duplex Duplex { get; init; }

    internal bool UsesLink23 { get; init; }

    /// <summary>The channel pairs on which it carries data; bit 0 is A.</summary>
    public int Pairs { get; init; } = 1;

    public FeederContacts Contacts { get; init; } = FeederContacts.Always;

    /// <summary>The rate and delay of its feeder link, or null for a link without limits.</summary>
    internal Feeder.LinkShape? FeederLink { get; init; }

    public string Label => Orbit.Elements.Name.Length > 0 ? $"{Orbit.Elements.Name} ({Id})" : $"Satellite {Id}";
}

/// <summary>A ship that starts at <paramref name="Origin"/> and holds its course.</summary>
public sealed record ShipSpec(uint Mmsi, GroundPosition Origin)
{
    private const double DegreesPerNauticalMile = 1 / 60.0;
    private const double LastLatitudeDeg = 89.9;

    public string Name { get; init; } = "";

    public double CourseDeg { get; init; }

    public double SpeedKn { get; init; }

    /// <summary>Noise and interference on board, where it differs from the channel's.</summary>
    public double? NoiseDbmPerHz { get; init; }

    /// <summary>Whether it shares a key with the gateway.</summary>
    public bool IsEnrolled { get; init; }

    public string Label => Name.Length > 0 ? $"{Name} ({Mmsi:D9})" : $"{Mmsi:D9}";

    /// <summary>The position on the rhumb line, which stops short of the pole.</summary>
    public GroundPosition PositionAfter(double seconds)
    {
        if (SpeedKn == 0)
        {
            return Origin;
        }

        double runDeg = SpeedKn * seconds / 3600 * DegreesPerNauticalMile;
        (double east, double north) = Math.SinCos(double.DegreesToRadians(CourseDeg));
        double from = Math.Clamp(Origin.LatitudeDeg, -LastLatitudeDeg, LastLatitudeDeg);
        double to = Math.Clamp(from + (runDeg * north), -LastLatitudeDeg, LastLatitudeDeg);
        double stretch = Math.Abs(to - from) < 1e-6
            ? 1 / Math.Cos(double.DegreesToRadians(from))
            : (Mercator(to) - Mercator(from)) / double.DegreesToRadians(to - from);
        return new GroundPosition(to, Origin.LongitudeDeg + (runDeg * east * stretch));
    }

    private static double Mercator(double latitudeDeg) => Math.Asinh(Math.Tan(double.DegreesToRadians(latitudeDeg)));
}

internal sealed record ChannelSpec
{
    public Fading Fading { get; init; }

    public double ShipNoiseDbmPerHz { get; init; } = new LinkBudgetOptions().ShipNoiseDbmPerHz;

    public double SatelliteNoiseDbmPerHz { get; init; } = new LinkBudgetOptions().SatelliteNoiseDbmPerHz;

    /// <summary>The index S4: the standard deviation of the received power over its mean.</summary>
    public double Scintillation { get; init; }

    /// <summary>Slots between a ship's own AIS reports, each of which deafens it for a slot; 0 for none.</summary>
    public int AisIntervalSlots { get; init; }

    /// <summary>Only waveform fidelity has these.</summary>
    public IReadOnlyList<ImpairmentSpec> Impairments { get; init; } = [];
}

/// <summary>A board that the operator uploads at the start for one satellite. It holds its own start time.</summary>
internal sealed record BoardSpec(int Satellite, BulletinBoard Board);

/// <summary>A terrestrial transmitter that is on in a fraction <paramref name="Duty"/> of the slots.</summary>
internal sealed record InterfererSpec(GroundPosition Position, double EirpDbw, double CentreHz, double BandwidthHz, double Duty);

/// <param name="Kind">What goes wrong.</param>
/// <param name="At">When it starts.</param>
/// <param name="Duration">How long it lasts.</param>
/// <param name="Station">The satellite's ID or the ship's MMSI, or null for every one.</param>
/// <param name="Fraction">The share of bursts that <see cref="FaultKind.BurstLoss"/> takes.</param>
internal sealed record FaultSpec(FaultKind Kind, Duration At, Duration Duration, long? Station, double Fraction);
