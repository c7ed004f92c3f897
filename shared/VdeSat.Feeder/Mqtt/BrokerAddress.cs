namespace VdeSat.Feeder;

/// <summary>Where an MQTT broker listens.</summary>
public sealed record BrokerAddress(string Host, int Port, bool Tls = false)
{
    private const int MqttPort = 1883;
    private const int MqttTlsPort = 8883;

    /// <summary>The broker's own certificate, or its authority's, in PEM. Without one the system's authorities are trusted.</summary>
    public string? TrustedPem { get; init; }

    /// <summary>Reads <c>HOST:PORT</c>, <c>mqtt://HOST[:PORT]</c> or <c>mqtts://HOST[:PORT]</c>.</summary>
    public static BrokerAddress Parse(string text)
    {
        string url = text.Contains("://", StringComparison.Ordinal) ? text.Trim() : "mqtt://" + text.Trim();
        if (!Uri.TryCreate(url, UriKind.Absolute, out Uri? uri) || uri.Scheme is not ("mqtt" or "mqtts") || uri.Host.Length == 0
            || uri.Port == 0 || uri.UserInfo.Length > 0 || uri.PathAndQuery.Length > 1)
        {
            throw new FormatException("A broker's address is HOST:PORT, mqtt://HOST:PORT or mqtts://HOST:PORT.");
        }

        bool tls = uri.Scheme == "mqtts";
        int defaultPort = tls ? MqttTlsPort : MqttPort;
        return new BrokerAddress(uri.IdnHost, uri.Port > 0 ? uri.Port : defaultPort, tls);
    }

    public override string ToString() =>
        $"{(Tls ? "mqtts" : "mqtt")}://{(Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]" : Host)}:{Port}";
}
