using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using NodaTime;

namespace VdeSat.Gateway.Access;

/// <summary>Checks passwords for the console and for SMTP, too slowly for anyone to guess one.</summary>
internal sealed class Logins(Accounts accounts, RateLimiter limiter, ILogger<Logins> log)
{
    /// <summary>The label of a token that stands for a console login.</summary>
    public const string Label = "console login";

    public const int FailuresPerMinute = 10;

    public static Duration Life { get; } = Duration.FromHours(12);

    public Caller? Check(string name, string password, IPAddress? source)
    {
        // A token cannot be guessed, so other people's failures never lock its holder out.
        string key = "login " + Network(source);
        bool counted = accounts.ByToken(password.Trim()) is null;
        if (counted)
        {
            limiter.Spend(key, FailuresPerMinute, "failed logins");
        }

        Caller? caller = accounts.ByPassword(name, password);
        if (caller is null)
        {
            log.LogWarning("A login from {Source} failed", source);
        }
        else if (counted)
        {
            limiter.Refund(key, FailuresPerMinute);
        }

        return caller;
    }

    // One IPv6 host has a whole /64 to choose from.
    private static string Network(IPAddress? source) => source is { AddressFamily: AddressFamily.InterNetworkV6, IsIPv4MappedToIPv6: false }
        ? Convert.ToHexString(source.GetAddressBytes(), 0, 8)
        : $"{source}";
}
