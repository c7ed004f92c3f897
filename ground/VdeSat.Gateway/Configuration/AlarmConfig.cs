using MimeKit;
using VdeSat.Files;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Configuration;

/// <summary>Where alarms are sent, besides the console.</summary>
/// <param name="Email">Who is mailed.</param>
/// <param name="Webhook">Where they are posted.</param>
/// <param name="Secret">The key of the webhook's signature.</param>
/// <param name="Severity">The least that is sent.</param>
internal sealed record AlarmConfig(IReadOnlyList<MailboxAddress> Email, Uri? Webhook, string? Secret, AlarmSeverity Severity)
{
    public static AlarmConfig Read(YamlValue node, bool hasRelay)
    {
        YamlMap map = node.AsMap("email", "webhook", "secret", "severity");
        var config = new AlarmConfig(
            [.. map.List("email").Select(address => address.As(NetworkText.ParseMailbox))],
            map["webhook"]?.As(NetworkText.ParseWebAddress),
            map["secret"]?.AsText(),
            map["severity"]?.AsChoice<AlarmSeverity>() ?? AlarmSeverity.Warning);
        return config switch
        {
            { Email: [], Webhook: null } => throw map.Error("alarms need an 'email' or a 'webhook' to go to"),
            { Email: not [] } when !hasRelay => throw map.Error("alarms by e-mail need a 'relay' section"),
            { Secret: not null, Webhook: null } => throw map.Error("'secret' is for a webhook"),
            _ => config,
        };
    }
}
