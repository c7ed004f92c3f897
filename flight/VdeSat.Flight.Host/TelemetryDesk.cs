using NodaTime;
using VdeSat.Feeder;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Commands;
using VdeSat.Flight.Host.Safety;
using VdeSat.Flight.Host.Store;
using Cause = VdeSat.Feeder.SilenceCause;

namespace VdeSat.Flight.Host;

/// <summary>
/// Reads the telemetry, and decides when it goes: as a stored report, and during a contact as a live one too, which needs no disk.
/// </summary>
internal sealed class TelemetryDesk(
    PayloadOptions options, IClock clock, Outbox outbox, StoreKeeper keeper, Cargo cargo, RadioPort radio, SafetyDesk safety, LinkKeeper links,
    CommandDesk desk)
{
    // The ground acknowledges each report, which is how it is heard on a link that is otherwise idle.
    private const int ReportsPerGroundTimeout = 3;

    private readonly Instant _startedAt = clock.GetCurrentInstant();
    private Instant _lastAt = clock.GetCurrentInstant();

    // What the last live report said, or null if one is due.
    private State? _told;

    private State Present =>
        new(safety.Supervisor.Holds, safety.Supervisor.IsStored, keeper.HasFault, links.IsTimeLocked, links.IsTransmitterStuck);

    public RecentInterference Interference { get; } = new(clock);

    public bool HasWork(bool isInContact) => IsDue(isInContact) || (isInContact && _told != Present);

    public void AddIfDue(bool isInContact)
    {
        if (IsDue(isInContact))
        {
            (desk.WantsTelemetry, _lastAt, _told) = (false, clock.GetCurrentInstant(), null);
            Telemetry telemetry = Read();

            // This report leaves only once it is on disk, and all before it too.
            telemetry.Safety.IsStored = true;
            outbox.AddNews(new Report { Telemetry = telemetry });
        }
    }

    public void OfferLive(bool isInContact)
    {
        if (isInContact && _told != Present)
        {
            _told = Present;
            desk.Live = new Report { StoreId = outbox.StoreId, Slot = outbox.Now.Index, Telemetry = Read() };
        }
    }

    public Telemetry Read()
    {
        FlightCore core = links.Link.Core;
        var telemetry = new Telemetry
        {
            StoreUsedBytes = (ulong)cargo.Bytes,
            StoreCapacityBytes = (ulong)options.StoreBytes,
            MessagesOnBoard = (uint)cargo.Count,
            MessageCapacity = (uint)options.MessageCapacity,
            ActiveSessions = (uint)(core.DownlinkSessions + core.UplinkSessions),
            ReportsWaiting = (uint)outbox.Count,
            BurstsSent = (ulong)radio.BurstsSent,
            BurstsReceived = (ulong)radio.BurstsReceived,
            Retransmissions = (ulong)core.Count(Counter.FragmentsResent),
            FramesRefused = (ulong)desk.FramesRefused,
            ReportsDropped = (ulong)outbox.Dropped,
            UptimeS = (ulong)Math.Max(0, (clock.GetCurrentInstant() - _startedAt).TotalSeconds),
            DopplerPrecompensation = links.Link.Settings.UsesDoppler,
            Safety = safety.Read(),
        };
        telemetry.Interference.AddRange(Interference.Read());
        telemetry.Safety.HasStoreFault = keeper.HasFault;
        if (links.IsTransmitterStuck)
        {
            telemetry.Safety.Causes.Add(Cause.StuckTransmitter);
        }

        if (!links.IsTimeLocked)
        {
            telemetry.Safety.Causes.Add(Cause.TimeLock);
        }

        if (core.BoardVersion >= 0)
        {
            telemetry.BoardVersion = (uint)core.BoardVersion;
        }
        else
        {
            telemetry.Safety.Causes.Add(Cause.NoBoard);
        }

        if (core.StagedBoardVersion >= 0)
        {
            telemetry.StagedBoardVersion = (uint)core.StagedBoardVersion;
        }

        // An older gateway cannot show a cause that it does not know.
        Cause first = telemetry.Safety.Causes.FirstOrDefault();
        telemetry.Silence = first >= Cause.Doubt ? Cause.Commanded : first;
        return telemetry;
    }

    private bool IsDue(bool isInContact)
    {
        Duration period = links.Link.Settings.TelemetryPeriod;
        Duration age = clock.GetCurrentInstant() - _lastAt;
        long timeoutS = safety.Supervisor.GroundTimeoutS;
        return desk.WantsTelemetry || (period > Duration.Zero && age >= period)
            || (isInContact && timeoutS > 0 && age.TotalSeconds * ReportsPerGroundTimeout >= timeoutS);
    }

    private readonly record struct State(Hold Holds, bool IsStored, bool HasStoreFault, bool IsTimeLocked, bool IsTransmitterStuck);
}
