using System.Web;
using Npgsql;
using VdeSat.Files;

namespace VdeSat.Gateway.Storage;

/// <summary>Connection strings in Npgsql's form and as the URLs that <c>psql</c> takes.</summary>
internal static class PostgresSettings
{
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        try
        {
            NpgsqlConnectionStringBuilder settings = text.TrimStart().StartsWith("postgres", StringComparison.OrdinalIgnoreCase)
                ? FromUrl(new Uri(text.Trim()))
                : new NpgsqlConnectionStringBuilder(text);
            if (!settings.ShouldSerialize("GSS Encryption Mode"))
            {
                // Npgsql would otherwise probe for Kerberos, and complain on a machine without it.
                settings.GssEncryptionMode = GssEncryptionMode.Disable;
            }

            return string.IsNullOrEmpty(settings.Host) ? throw new ArgumentException("No host.") : settings;
        }
        catch (Exception e) when (e is ArgumentException or FormatException or KeyNotFoundException)
        {
            // The text may hold a password, so it is not quoted.
            throw new InputException(
                "the database connection string cannot be read; write it like 'Host=db;Database=vdesat;Username=vdesat;Password=…'");
        }
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        string[] login = [.. url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.DnsSafeHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Username = login[0].Length > 0 ? login[0] : null,
            Password = login.ElementAtOrDefault(1),
            Database = url.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(url.AbsolutePath[1..]) : null,
        };
        var query = HttpUtility.ParseQueryString(url.Query);
        foreach (string? key in query.AllKeys)
        {
            settings[key ?? ""] = key == "sslmode" ? query[key]?.Replace("-", "", StringComparison.Ordinal) : query[key];
        }

        return settings;
    }
}
