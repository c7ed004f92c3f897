using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Storage;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Watching;

/// <summary>What is wrong with the satellites, as the database has it.</summary>
internal static class SatelliteTroubles
{
    // A link that is meant to be always up may stumble for this long.
    private static readonly Duration ContactPatience = Duration.FromMinutes(5);
    private static readonly Duration LookBack = Duration.FromDays(1);

    public static List<Trouble> Find(GatewayDb db, Instant now)
    {
        Dictionary<int, SatelliteLink> links = db.Links.ToDictionary(l => l.SatelliteId);
        ILookup<int, Board> boards = db.Boards.OrderBy(b => b.Id).ToLookup(b => b.SatelliteId);
        return
        [
            .. db.Satellites.OrderBy(s => s.Id).ToList()
                .SelectMany(s => Of(s, links.GetValueOrDefault(s.Id) ?? new SatelliteLink(), [.. boards[s.Id]], now)),
        ];
    }

    public static string SkewText(int satellite, long skewS) =>
        $"the clocks disagree: satellite {satellite}'s is {TimeText.Format(Duration.FromSeconds(Math.Abs(skewS)))} "
        + $"{(skewS > 0 ? "ahead of" : "behind")} the gateway's";

    /// <summary>Why a satellite transmits nothing, or null. Keep-out times and the duty limit are routine, and do not count.</summary>
    public static string? WhySilent(Satellite satellite, SatelliteLink link)
    {
        string? cause = satellite.SilencedBy is { } who
            ? $"{who} ordered silence"
            : (link.ReadSafety()?.Causes ?? [link.Silence]).Select(Explain).FirstOrDefault(text => text is not null);
        return cause is null ? null : $"satellite {satellite.Id} transmits nothing, since {cause}";
    }

    private static string? Explain(SilenceCause cause) => cause switch
    {
        SilenceCause.TimeLock => "it has lost time lock",
        SilenceCause.StuckTransmitter => "its transmitter is stuck",
        SilenceCause.StoreFault => "its store has failed",
        SilenceCause.Doubt => "it cannot tell whether it was silenced",
        SilenceCause.Inhibit => "the spacecraft inhibits it",
        SilenceCause.SafeMode => "it is in safe mode",
        SilenceCause.GroundSilent => "it has not heard the ground",
        _ => null,
    };

    private static IEnumerable<Trouble> Of(Satellite satellite, SatelliteLink link, List<Board> boards, Instant now)
    {
        string subject = $"satellite {satellite.Id}";
        Safety? safety = link.ReadSafety();
        bool isInSafeMode = safety?.Causes.Contains(SilenceCause.SafeMode) == true;
        if (isInSafeMode)
        {
            string cause = Enum.IsDefined(safety!.SafeMode) ? Names.Of(safety.SafeMode).Replace('_', ' ') : "unknown";
            yield return new(AlarmCause.SafeMode, subject, AlarmSeverity.Critical, $"{subject} is in safe mode (cause: {cause})");
        }

        if ((!isInSafeMode || satellite.SilencedBy is not null) && WhySilent(satellite, link) is { } silence)
        {
            yield return new(AlarmCause.Silence, subject, AlarmSeverity.Critical, silence);
        }

        if (safety?.HasStoreFault == true)
        {
            yield return new(AlarmCause.PayloadStore, subject, AlarmSeverity.Critical, $"{subject} cannot write to its store");
        }

        if (link.ClockSkewS is { } skewS)
        {
            yield return new(AlarmCause.ClockSkew, subject, AlarmSeverity.Critical, SkewText(satellite.Id, skewS));
        }

        if (BoardService.Warning(boards, now) is { } expiry)
        {
            bool hasBoard = boards.Exists(b => b.State == BoardState.Active && b.EndsAt > now);
            yield return new(AlarmCause.BoardExpiry, subject, hasBoard ? AlarmSeverity.Warning : AlarmSeverity.Critical, expiry);
        }

        if (link.UnknownBoard is { } version)
        {
            string text = $"{subject} has board version {version} on the air, which this gateway has no record of; upload the board again";
            yield return new(AlarmCause.UnknownBoard, subject, AlarmSeverity.Warning, text);
        }

        if (satellite.ReadElements()?.StalenessWarning(now) is { } stale)
        {
            yield return new(AlarmCause.StaleElements, subject, AlarmSeverity.Warning, $"{subject}: {stale}");
        }

        // Its first board was made when it was added.
        if (!link.InContact && MissedContact(satellite, link, link.LastHeardAt ?? boards.FirstOrDefault()?.StagedAt ?? now, now) is { } missed)
        {
            yield return new(AlarmCause.MissedContact, subject, AlarmSeverity.Warning, $"{subject} {missed}");
        }
    }

    private static string? MissedContact(Satellite satellite, SatelliteLink link, Instant since, Instant now)
    {
        if (satellite.ReadContacts() is not { } contacts)
        {
            bool isLost = link.LastHeardAt is not null && now - since > ContactPatience;
            return isLost ? $"is out of contact, and was last heard at {TimeText.Format(since)}" : null;
        }

        try
        {
            Orbit? orbit = satellite.ReadElements() is { } elements ? new Orbit(elements) : null;
            List<Interval> planned = since < now ? contacts.Between(orbit, Instant.Max(since, now - LookBack), now) : [];
            return planned.Where(c => c.Start > since && c.End <= now).Select(c => $"missed its contact of {TimeText.Format(c.Start)}")
                .LastOrDefault();
        }
        catch (OrbitException)
        {
            // Elements that have decayed give no contacts, and are reported as stale.
            return null;
        }
    }
}
