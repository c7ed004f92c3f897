using System.Diagnostics;
using System.Globalization;
using Microsoft.Extensions.Logging;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Hosting;

/// <summary>What every way in has in common: addresses, the sender's allowance, and the count of what came.</summary>
internal sealed class Intake(GatewayCore core, GatewayConfig config, RateLimiter limiter, GatewayMetrics metrics, ILogger<Intake> log)
{
    public int MaxMessageBytes => core.Options.MaxMessageBytes;

    /// <summary>An MMSI, a name from the directory, or <c>all</c>.</summary>
    public ShipAddress Resolve(string to) => to.Trim().Equals("all", StringComparison.OrdinalIgnoreCase)
        ? default
        : core.Directory.Resolve(to)
            ?? throw new RefusedException(
                Refusal.Invalid, $"{InputException.Quote(to)} is not an MMSI of nine digits, a name in the directory or 'all'");

    /// <summary>An address to send to. A number that no ship can have is a slip, and its message would wait until it expired.</summary>
    public ShipAddress ResolveDestination(string to)
    {
        string number = to.Trim().Split('.')[0];
        ShipAddress address = Resolve(to);
        if (number.All(char.IsAsciiDigit) && uint.TryParse(number, CultureInfo.InvariantCulture, out uint mmsi) && mmsi == address.Mmsi)
        {
            RefusedException.Unless(number.Length == 9, $"{InputException.Quote(number)} is not an MMSI, which has nine digits");
            RefusedException.Unless(
                !new StationId(mmsi).IsShore, $"{number} starts with 00, so it is a coast station's MMSI and not a ship's");
        }

        // An earlier release let an import give a name to such a number.
        if (address.Mmsi is > 0 and < ShipAddress.MinGroupMmsi)
        {
            throw new RefusedException(Refusal.Invalid, $"{InputException.Quote(to)} is no ship: {ShipAddress.WhyNoShip(address.Mmsi)}");
        }

        return address;
    }

    /// <summary>The ships of a group, or else the one address that <see cref="ResolveDestination"/> gives.</summary>
    public List<ShipAddress> ResolveAll(string to)
    {
        if (core.Groups.Find(to) is not { } group)
        {
            return [ResolveDestination(to)];
        }

        RefusedException.Unless(core.Directory.Resolve(to) is null, $"{InputException.Quote(to)} names both a group and a ship; rename one");
        return [.. group.Ships.Select(mmsi => new ShipAddress((uint)mmsi, 0))];
    }

    /// <summary>A copy for each address. A group's copies have keys of their own, so that a retry repeats none of them.</summary>
    public static List<Submission> Address(Submission submission, List<ShipAddress> addresses) => addresses.ConvertAll(address => submission with
    {
        Destination = address.Mmsi,
        SubAddress = address.SubAddress,
        IdempotencyKey = addresses.Count > 1 && submission.IdempotencyKey is { } key ? $"{key}/{address.Mmsi}" : submission.IdempotencyKey,
    });

    public void Charge(Caller caller, int requests = 1) =>
        limiter.Spend(caller.Name, config.RequestsPerMinute[caller.Role], "requests", requests);

    public async Task<Receipt[]> SubmitAsync(IReadOnlyList<Submission> submissions)
    {
        long started = Stopwatch.GetTimestamp();
        Receipt[] receipts = await core.Messages.SubmitAllAsync(submissions);
        metrics.Accepted(submissions[0].Via, receipts.Count(receipt => !receipt.WasDuplicate), Stopwatch.GetElapsedTime(started));
        if (log.IsEnabled(LogLevel.Debug))
        {
            foreach ((Submission submission, Receipt receipt) in submissions.Zip(receipts))
            {
                log.LogDebug(
                    "Accepted {MessageId} from {Sender} by {Via} for {Mmsi}",
                    receipt.Id,
                    submission.Sender,
                    submission.Via,
                    submission.Destination);
            }
        }

        return receipts;
    }

    /// <summary>Submits for a port or a folder, whose settings stand in for a sender's requests.</summary>
    public async Task<Receipt> SubmitAsync(
        SendingConfig sending, string via, string to, string name, byte[] content, string? idempotencyKey = null)
    {
        Charge(new Caller(sending.Sender, Role.Sender));
        var submission = new Submission
        {
            Sender = sending.Sender,
            Via = via,
            Destination = 0,
            Name = name,
            Content = content,
            Kind = sending.Kind,
            Priority = sending.Priority,
            ExpiresAt = core.Clock.GetCurrentInstant() + sending.Lifetime,
            IdempotencyKey = idempotencyKey,
        };
        return (await SubmitAsync(Address(submission, ResolveAll(to))))[0];
    }

    /// <summary>Whether the same submission could succeed later.</summary>
    public static bool IsTemporary(Exception refusal) =>
        refusal is RateLimitException or RefusedException { Reason: Refusal.StorageFull or Refusal.Unavailable or Refusal.OverQuota };

    public void CountRefusal(string via, Exception refusal) => metrics.Refused(via, refusal switch
    {
        RateLimitException => "rate",
        RefusedException refused => Names.Of(refused.Reason),
        _ => "invalid",
    });
}
