using VdeSat.Referee.Evidence;
using VdeSat.Referee.Rules;
using VdeSat.Referee.Standard;

namespace VdeSat.Referee;

/// <summary>
/// Holds an exchange against ITU-R M.2092-1 Annex 5 §3. A breach is reported only where no loss of bursts explains what was heard, and
/// what is left open is listed as a doubt.
/// </summary>
public static class Audit
{
    /// <summary>Audits bursts whose slots are known.</summary>
    public static Verdict Check(IEnumerable<SlotBurst> bursts, AuditOptions? options = null)
    {
        List<Burst> read = [.. bursts.Where(burst => Link.Find(burst.Link) is not null).Select(burst => new Burst(burst))];
        return Judge(new Exchange(read, new Boards(read), isDated: true, options ?? new AuditOptions()));
    }

    /// <summary>Audits recordings of one exchange, and finds their slots from the bursts themselves.</summary>
    public static Verdict Check(IReadOnlyList<Capture> captures, AuditOptions? options = null) =>
        Judge(Placement.Join(captures, options ?? new AuditOptions()));

    private static Verdict Judge(Exchange exchange)
    {
        var findings = new Findings(exchange);
        var silence = new Silence(exchange);
        MessageRules.Check(exchange, findings);
        SlotRules.Check(exchange, findings);
        new AllocationRules(exchange, silence, findings).Check();
        new AcknowledgementRules(exchange, silence, findings).Check();
        int wholeSessions = new SessionRules(exchange, silence, findings).Check();
        return findings.ToVerdict(wholeSessions);
    }
}
