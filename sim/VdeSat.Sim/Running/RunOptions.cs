using NodaTime;
using VdeSat.Files;
using VdeSat.Modem;
using VdeSat.Radio.Stations;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Running;

public sealed record RunOptions
{
    /// <summary>Where received files and recordings go; null keeps none.</summary>
    public string? Folder { get; init; }

    public CpmSignature? CpmSignature { get; init; }

    public IReadOnlyList<RecordingSpec> Recordings { get; init; } = [];

    /// <summary>Never leaves the ships behind. That is slower, and must give the same results.</summary>
    public bool SlotBySlot { get; init; }

    /// <summary>Whether to ask the gateway, after each submission, when it expects the message to arrive.</summary>
    public bool NotesExpectedTimes { get; init; }

    /// <summary>Sees each burst that a station puts on the air, whether or not anybody hears it.</summary>
    public Action<Transmission>? OnBurst { get; init; }

    /// <summary>Told the fraction done.</summary>
    public Action<double>? Progress { get; init; }
}

/// <summary>A station whose samples to save, by satellite ID or MMSI, and the part of the run.</summary>
public sealed record RecordingSpec(long Station, Duration From, Duration Length)
{
    private static readonly Duration MaxLength = Duration.FromHours(1);

    /// <summary>Reads the values of <c>--record</c>, <c>--record-from</c> and <c>--record-for</c>.</summary>
    public static List<RecordingSpec> Parse(string[] stations, string? from, string? length, Scenario scenario)
    {
        static YamlValue Flag(string name, string text) => new(name, 0, "") { Scalar = text };

        Duration start = from is null ? Duration.Zero : Flag("--record-from", from).AsMoment(scenario);
        Duration span = Duration.Min(length is null ? scenario.Duration : Flag("--record-for", length).AsDuration(), scenario.Duration - start);
        if (stations.Length == 0 && (from ?? length) is not null)
        {
            throw new InputException("--record-from and --record-for go with --record, which names the ship or the satellite");
        }

        if (span <= Duration.Zero)
        {
            throw new InputException("--record-for: a recording must last longer than 0s");
        }

        if (stations.Length > 0 && span > MaxLength)
        {
            throw new InputException(
                "--record: a recording lasts an hour at most; choose a part of the run with --record-from and --record-for");
        }

        return
        [
            .. stations.Select(text => Flag("--record", text).AsLong()).Distinct().Select(id =>
                scenario.Ships.Any(ship => ship.Mmsi == id) || scenario.Satellites.Any(satellite => satellite.Id == id)
                    ? new RecordingSpec(id, start, span)
                    : throw new InputException($"--record: the scenario has no ship with the MMSI {id} and no satellite with that ID")),
        ];
    }
}
