using System.Globalization;
using System.Net;
using System.Net.Sockets;
using MimeKit;
using VdeSat.Files;

namespace VdeSat.Gateway.Configuration;

/// <summary>Network addresses as people write them. What cannot be read throws a <see cref="FormatException"/> with the cause.</summary>
internal static class NetworkText
{
    /// <summary>Where to listen. A port alone means loopback, and <c>*</c> every interface.</summary>
    public static IPEndPoint ParseListen(string text)
    {
        (string host, int port) = Split(text);
        IPAddress? address = host.ToUpperInvariant() switch
        {
            "" or "LOCALHOST" => IPAddress.Loopback,
            "*" => IPAddress.Any,
            _ => Address(host),
        };
        return address is not null
            ? new IPEndPoint(address, port)
            : throw new FormatException($"{InputException.Quote(host)} is not an IP address; write it like 127.0.0.1:{port}");
    }

    /// <summary>A host, by name or address, and its port.</summary>
    public static DnsEndPoint ParseHostAndPort(string text)
    {
        (string host, int port) = Split(text);
        return Uri.CheckHostName(host) != UriHostNameType.Unknown && port > 0
            ? new DnsEndPoint(host, port)
            : throw new FormatException($"{InputException.Quote(text)} is not HOST:PORT");
    }

    /// <summary>One address, or a network such as 192.0.2.0/24.</summary>
    public static IPNetwork ParseNetwork(string text)
    {
        string[] parts = text.Trim().Split('/', 2);
        if (Address(parts[0]) is { } address)
        {
            if (parts.Length == 1)
            {
                return new IPNetwork(address, address.AddressFamily == AddressFamily.InterNetwork ? 32 : 128);
            }

            if (IPNetwork.TryParse(text.Trim(), out IPNetwork network))
            {
                return network;
            }
        }

        throw new FormatException($"{InputException.Quote(text)} is not an address or a network; write it like 192.0.2.7 or 192.0.2.0/24");
    }

    public static Uri ParseWebAddress(string text) =>
        Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https" && url.UserInfo.Length == 0
            ? url
            : throw new FormatException("this must be an http or https address, without a user and password in it");

    public static MailboxAddress ParseMailbox(string text) =>
        MailboxAddress.TryParse(text.Trim(), out MailboxAddress? mailbox) && mailbox.Domain.Length > 0
            ? mailbox
            : throw new FormatException($"{InputException.Quote(text)} is not an e-mail address");

    public static string ParseDomain(string text) => Uri.CheckHostName(text.Trim()) == UriHostNameType.Dns
        ? text.Trim().ToLowerInvariant()
        : throw new FormatException($"{InputException.Quote(text)} is not a domain name");

    // The platform also reads 10.1 and 010.0.0.1, as addresses that their writer is unlikely to have meant.
    private static IPAddress? Address(string text) =>
        IPAddress.TryParse(text, out IPAddress? address)
        && (address.AddressFamily != AddressFamily.InterNetwork || address.ToString() == text)
            ? address
            : null;

    private static (string Host, int Port) Split(string text)
    {
        string clean = text.Trim();
        int colon = clean.LastIndexOf(':');
        return ushort.TryParse(clean.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
            ? (clean[..Math.Max(colon, 0)].Trim('[', ']'), port)
            : throw new FormatException($"{InputException.Quote(text)} is not HOST:PORT with a port up to 65535, like 127.0.0.1:8080");
    }
}
