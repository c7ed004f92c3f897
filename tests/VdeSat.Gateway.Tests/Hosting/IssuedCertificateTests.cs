using System.Net;
using MimeKit;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Mail;

namespace VdeSat.Gateway.Tests.Hosting;

/// <summary>A certificate as an authority issues it: through an intermediate, to clients that know only the root.</summary>
public sealed class IssuedCertificateTests : IDisposable
{
    private readonly TempFolder _keys = new();

    [SkippableFact]
    public async Task Every_listener_presents_the_whole_chain()
    {
        await using RunningGateway gateway = await StartAsync();
        string[] listeners =
        [
            $"-connect {gateway.Host.Url.Authority}",
            $"-connect 127.0.0.1:{gateway.Host.Broker.Address.Port}",
            $"-connect {gateway.Host.SmtpEndPoint} -starttls smtp",
        ];

        foreach (string listener in listeners)
        {
            string session = await OutsideProgram.RunAsync(
                "openssl", ["s_client", .. listener.Split(' '), "-CAfile", _keys["root.pem"], "-verify_return_error"]);
            Assert.Contains("Verification: OK", session, StringComparison.Ordinal);
        }
    }

    [SkippableFact]
    public async Task A_relay_that_asks_for_TLS_and_a_login_gets_both_unless_it_is_not_trusted()
    {
        await using RunningGateway server = await StartAsync();
        await server.AddUserAsync("outbound", Role.Sender, "correct horse");
        async Task SendAsync(string trust)
        {
            string yaml = $"""
                relay:
                  address: {server.Host.SmtpEndPoint}
                  from: gateway@shore.test
                  user: outbound
                  password: correct horse
                  {trust}
                """;
            GatewayConfig config = new ConfigFlags(_keys.Write("gateway.yaml", yaml)).Load(server.Data, _ => { });
            using var body = new TextPart { Text = "Ice" };
            await new Relay(config.Relay!, null).SendAsync(MailboxAddress.Parse("257000001@ships.test"), "warning", "1", body, null, default);
        }

        await Assert.ThrowsAsync<MailKit.Security.SslHandshakeException>(() => SendAsync(""));
        await SendAsync("ca: root.pem");

        // The server is a gateway too, which knows a gateway's mail and so lets no loop form.
        Assert.Single(server.Log, line => line.Contains("A mail from outbound is a mail that has come round in a loop", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task Every_listener_takes_up_a_renewed_certificate_and_a_half_written_one_harms_none()
    {
        (string certificate, string key) = (_keys["renewed.pem"], _keys["renewed.key"]);
        Certificates.CreateSelfSigned(certificate, key);
        await using RunningGateway gateway = await RunningGateway.StartAsync(
            $$"""
            http: {tls: true}
            mqtt: {tls: true}
            smtp: {listen: "127.0.0.1:0", domain: ships.test}
            tls: {certificate: "{{certificate}}", key: "{{key}}"}
            """,
            certificate);
        async Task AssertAllPresentAsync(string pem)
        {
            string[] listeners =
                [gateway.Host.Url.Authority, $"127.0.0.1:{gateway.Host.Broker.Address.Port}", $"{gateway.Host.SmtpEndPoint} -starttls smtp"];
            foreach (string listener in listeners)
            {
                Assert.Contains(pem.Trim(), await OutsideProgram.RunAsync("openssl", ["s_client", "-connect", .. listener.Split(' ')]));
            }
        }

        string first = await File.ReadAllTextAsync(certificate);
        await File.WriteAllTextAsync(certificate, first[..100]);
        await Eventually.HoldsAsync(() => gateway.Core.Warnings().Count == 1);
        await AssertAllPresentAsync(first);

        Certificates.CreateSelfSigned(certificate, key);
        await Eventually.HoldsAsync(() => gateway.Core.Warnings().Count == 0);
        await AssertAllPresentAsync(await File.ReadAllTextAsync(certificate));
    }

    public void Dispose() => _keys.Dispose();

    private async Task<RunningGateway> StartAsync()
    {
        await IssueAsync("root", null, "basicConstraints=critical,CA:TRUE");
        await IssueAsync("intermediate", "root", "basicConstraints=critical,CA:TRUE");
        await IssueAsync("gateway", "intermediate", "basicConstraints=CA:FALSE", $"subjectAltName=IP:{IPAddress.Loopback}");
        string chain = _keys.Write("fullchain.pem", File.ReadAllText(_keys["gateway.pem"]) + File.ReadAllText(_keys["intermediate.pem"]));
        return await RunningGateway.StartAsync($$"""
            http: {tls: true}
            mqtt: {tls: true}
            smtp: {listen: "127.0.0.1:0", domain: ships.test}
            tls: {certificate: '{{chain}}', key: '{{_keys["gateway.key"]}}'}
            """, _keys["root.pem"]);
    }

    private Task<string> IssueAsync(string name, string? issuer, params string[] extensions) => OutsideProgram.RunAsync(
        "openssl",
        [
            "req", "-config", _keys.Write("empty.cnf", ""), "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc",
            "-subj", $"/CN={name}", "-keyout", _keys[$"{name}.key"], "-out", _keys[$"{name}.pem"],
            .. extensions.SelectMany(extension => new[] { "-addext", extension }),
            .. issuer is null ? [] : new[] { "-CA", _keys[$"{issuer}.pem"], "-CAkey", _keys[$"{issuer}.key"] },
        ]);
}
