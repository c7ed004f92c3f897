using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Gateway.Configuration;

/// <summary>What the command line and the environment say, which overrides the configuration file.</summary>
public sealed record ConfigFlags(
    string? ConfigPath = null, string? Http = null, string? Mqtt = null, string? Database = null, string? Broker = null)
{
    public GatewayConfig Load(DataFolder folder, Action<string> warn)
    {
        GatewayConfig config = ConfigPath is not null || File.Exists(folder.ConfigPath)
            ? ConfigFile.Load(ConfigPath ?? folder.ConfigPath, warn)
            : new();
        ExternalBroker? broker = config.Broker;
        if (Broker is not null)
        {
            BrokerAddress address = Read("--broker", Broker, BrokerAddress.Parse) with { TrustedPem = broker?.Address.TrustedPem };
            broker = broker is null ? new ExternalBroker(address) : broker with { Address = address };
        }

        if (broker is not null && Mqtt is not null)
        {
            throw new InputException($"--mqtt is for the embedded broker, but this gateway is set to use the one at {broker.Address}.");
        }

        return config with
        {
            Http = Http is null ? config.Http : config.Http with { EndPoint = Read("--http", Http, NetworkText.ParseListen) },
            Mqtt = Mqtt is null ? config.Mqtt : config.Mqtt with { EndPoint = Read("--mqtt", Mqtt, NetworkText.ParseListen) },
            Database = Database ?? Variable("VDESAT_DATABASE") ?? config.Database,
            Broker = broker is null ? null : broker with { Password = Variable("VDESAT_BROKER_PASSWORD") ?? broker.Password },
        };
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static T Read<T>(string flag, string text, Func<string, T> parse)
    {
        try
        {
            return parse(text);
        }
        catch (FormatException e)
        {
            throw new InputException(flag, 0, e.Message);
        }
    }
}
