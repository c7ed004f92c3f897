using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Checking;

/// <summary>Where the host's time comes from.</summary>
/// <param name="Reference">What the kernel's evidence comes to.</param>
/// <param name="MaxErrorS">The kernel's bound on the error, if it has one.</param>
/// <param name="Services">The time services that are running.</param>
/// <param name="Counter">The kernel's clock source.</param>
public sealed record HostTime(TimeReference Reference, double? MaxErrorS, IReadOnlyList<string> Services, string? Counter)
{
    // The kernel keeps 15 characters of a name.
    private static readonly string[] Known = ["chronyd", "ntpd", "systemd-timesyn", "ptp4l", "phc2sys", "ts2phc", "gpsd", "ntp-daemon"];

    internal static HostTime Read(ITimeSource time, UtcClock utc)
    {
        IEnumerable<string> processes = Directory.Exists("/proc") ? Directory.EnumerateDirectories("/proc") : [];
        return new HostTime(
            utc.Reference,
            utc.Reference == TimeReference.NoEvidence ? null : time.ReadStatus().MaxErrorS,
            [.. Known.Intersect(processes.Select(folder => Line(Path.Combine(folder, "comm")) ?? ""))],
            Line("/sys/devices/system/clocksource/clocksource0/current_clocksource"));
    }

    public override string ToString() => ReferenceWatch.Describe(Reference)
        + (MaxErrorS is double errorS ? $" The kernel bounds its error at {errorS * 1e3:0.###} ms." : "")
        + $" Time services seen: {(Services.Count > 0 ? string.Join(", ", Services) : "none")}."
        + (Counter is null ? "" : $" The kernel counts by {Counter}.");

    private static string? Line(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path).Trim() : null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // A process may end while it is being looked at.
            return null;
        }
    }
}
