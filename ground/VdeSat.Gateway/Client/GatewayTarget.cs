using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Gateway;

/// <summary>What a user said about which gateway to call. Whatever is missing comes from a local gateway's data folder.</summary>
public sealed record GatewayTarget(string? DataPath, string? Url = null, string? Token = null, string? TrustedPath = null)
{
    public DataFolder Folder => new(DataPath ?? DataFolder.DefaultPath);

    public GatewayClient Connect()
    {
        string? localUrl = File.Exists(Folder.UrlPath) ? UserText.Read(Folder.UrlPath) : null;
        Uri url = ParseUrl(Url ?? localUrl ?? throw new InputException(
            $"No gateway has run in {Folder.Path}. Name its folder with --data, or give --url and --token-file."));

        // The admin token is never sent to another gateway unless its folder was named.
        bool local = DataPath is not null || (localUrl is not null && ParseUrl(localUrl) == url);
        string token = Token ?? (local
            ? UserText.Read(Folder.AdminTokenPath)
            : throw new InputException("A token is needed: give --token-file, or set VDESAT_TOKEN."));
        string? trusted = TrustedPath
            ?? (local && url.Scheme == "https" && File.Exists(Folder.CertificatePath) ? Folder.CertificatePath : null);
        return new GatewayClient(url, token.Trim(), trusted is null ? null : Certificates.ReadAll(trusted));
    }

    // A record would print the token.
    public override string ToString() => Url ?? Folder.Path;

    private static Uri ParseUrl(string text)
    {
        string url = text.Trim().TrimEnd('/') + "/";
        if (!url.Contains("://", StringComparison.Ordinal))
        {
            url = "http://" + url;
        }

        return Uri.TryCreate(url, UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https"
            ? uri
            : throw new InputException($"{InputException.Quote(text)} is not a gateway's address; write it like http://127.0.0.1:8080.");
    }
}
