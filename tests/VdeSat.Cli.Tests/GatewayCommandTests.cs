using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text.Json;
using VdeSat.CommandLine;
using VdeSat.Feeder;
using VdeSat.Gateway;
using VdeSat.Gateway.Snmp;

namespace VdeSat.Cli.Tests;

/// <summary>One gateway process, started with no set-up but a satellite that was added before its first start.</summary>
public sealed class StartedGateway : IAsyncLifetime
{
    private Process _process = null!;

    internal TempFolder Folder { get; } = new();

    internal string Data => Folder["gw"];

    internal GatewayClient Admin { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        Outcome added =
            await Vdesat.RunAsync("gateway", "satellite", "add", "7", "--name", "Nørd", "--credentials", Folder["sat.json"], "--data", Data);
        Assert.True(added.ExitCode == 0, added.Error);
        _process = Process.Start(Vdesat.StartInfo("gateway", "--data", Data, "--http", "127.0.0.1:0"))!;
        Assert.StartsWith("Gateway listening on http://127.0.0.1:", await _process.StandardOutput.ReadLineAsync(), StringComparison.Ordinal);
        Admin = new GatewayTarget(Data).Connect();
    }

    public async Task DisposeAsync()
    {
        Admin?.Dispose();
        _process.Kill();
        await _process.WaitForExitAsync();
        _process.Dispose();
        Folder.Dispose();
    }

    internal Task<string?> ReadLogLineAsync() => _process.StandardError.ReadLineAsync();
}

public sealed class GatewayCommandTests(StartedGateway gateway) : IClassFixture<StartedGateway>
{
    [Fact]
    public async Task Send_prints_an_ID_that_status_cancels()
    {
        Outcome sent = await Vdesat.RunAsync(
            "send", gateway.Folder.Write("chart.png", [1, 2, 3]), "--to", "257000001", "--priority", "5", "--data", gateway.Data);
        Outcome status = await Vdesat.RunAsync("status", sent.Lines.Single(), "--cancel", "--wait", "--json", "--data", gateway.Data);

        JsonElement message = JsonElement.Parse(status.Lines.Single());
        Assert.Equal(
            (0, "cancelled", "chart.png", "3", "5"),
            (status.ExitCode, message.Text("state"), message.Text("name"), message.Text("bytes"), message.Text("priority")));
    }

    [Fact]
    public async Task A_refusal_is_one_line_and_exit_code_2()
    {
        Outcome sent =
            await Vdesat.RunAsync("send", gateway.Folder.Write("big", new byte[102_401]), "--to", "257000001", "--data", gateway.Data);

        Assert.Equal((2, "error: the body is larger than the limit of 102400 bytes"), (sent.ExitCode, sent.Error.Trim()));
    }

    [Fact]
    public async Task Credentials_issued_before_the_first_start_reach_the_broker_and_the_log_is_JSON()
    {
        await using MqttSession satellite =
            await MqttSession.ConnectAsync(MqttSessionOptions.ForPayload(SatelliteCredentials.Load(gateway.Folder["sat.json"])));

        Assert.Null(satellite.Problem);
        Assert.Equal("Information", JsonElement.Parse((await gateway.ReadLogLineAsync())!).Text("LogLevel"));
    }

    [Fact]
    public async Task A_backup_of_the_running_gateway_restores_elsewhere()
    {
        await gateway.Admin.SubmitAsync("api/v1/messages?to=257000002", [1], "backed up", default);
        int messages = (await gateway.Admin.GetAsync("api/v1/messages")).GetArrayLength();

        await Vdesat.RunAsync("gateway", "backup", gateway.Folder["backup"], "--data", gateway.Data);
        Outcome restored = await Vdesat.RunAsync("gateway", "restore", gateway.Folder["backup"], "--data", gateway.Folder["second"]);

        Assert.Equal((0, $"Restored {messages} messages."), (restored.ExitCode, restored.Output.Trim()));
    }

    [SkippableFact]
    public async Task Snmpwalk_reads_the_gateway_and_its_satellite_through_snmpd()
    {
        const string Oid = PassPersist.DefaultOid;
        int port = OutsideProgram.FreePort(ProtocolType.Udp);
        string settings = gateway.Folder.Write("snmpd.conf", $"""
            [snmp] persistentDir {gateway.Folder["snmp"]}
            rocommunity test 127.0.0.1
            pass_persist {Oid} {Needs.Program("dotnet")} {Path.Combine(AppContext.BaseDirectory, "vdesat.dll")} gateway snmp --data {gateway.Data}
            """);
        using var snmpd = new OutsideProgram(
            "snmpd", "-f", "-Le", "-C", "-c", settings, "-m", "", "-I", "pass_persist,vacm_conf", $"udp:127.0.0.1:{port}");
        await Eventually.HoldsAsync(
            () => IPGlobalProperties.GetIPGlobalProperties().GetActiveUdpListeners().Contains(new IPEndPoint(IPAddress.Loopback, port)));

        string walk =
            await OutsideProgram.RunAsync("snmpwalk", "-v2c", "-c", "test", "-m", "", "-On", "-t", "60", $"udp:127.0.0.1:{port}", Oid);

        Assert.Contains($"{Oid}.1.1.0 = INTEGER: 1\n", walk, StringComparison.Ordinal);
        Assert.Contains($"{Oid}.2.4.0 = Gauge32: 0\n", walk, StringComparison.Ordinal);
        Assert.Contains($"{Oid}.3.1.2.7 = STRING: \"N?rd\"\n{Oid}.3.1.3.7 = INTEGER: 2\n", walk, StringComparison.Ordinal);
    }
}
