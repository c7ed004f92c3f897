namespace VdeSat.Hil.FeederBench;

/// <summary>What <see cref="FeederBenchmark"/> is to measure.</summary>
/// <param name="Gateway">The program and leading arguments that run the gateway's <c>vdesat</c>.</param>
/// <param name="Payload">The same for the payload, which may be of another release.</param>
/// <param name="BitsPerSecond">The link's rate in each direction.</param>
/// <param name="DelayS">Its delay each way.</param>
public sealed record FeederBenchOptions(IReadOnlyList<string> Gateway, IReadOnlyList<string> Payload, double BitsPerSecond, double DelayS)
{
    public int FilesUp { get; init; }

    public int FilesDown { get; init; }

    public bool Tls { get; init; }

    /// <summary>Whether Mosquitto takes the place of the embedded broker.</summary>
    public bool Mosquitto { get; init; }

    /// <summary>How long after each contact begins the payload or the gateway, in turn, is killed and started again.</summary>
    public double? KillAfterS { get; init; }
}

/// <summary>The share of the link's rate that the content of files had in one direction.</summary>
/// <param name="Whole">From the start of the contact to the last file.</param>
/// <param name="Steady">Between the first and the last file that came after the link's rate was found, if there were two.</param>
public sealed record ContentShare(double Whole, double? Steady);

/// <summary>What was measured. The times run from a request to the gateway until it knows the outcome, with a file under way.</summary>
public sealed record FeederFigures(ContentShare? Up, ContentShare? Down, int Kills)
{
    public double? UrgentMessageS { get; init; }

    public double? CancellationS { get; init; }

    public double? SilenceS { get; init; }
}
