using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Google.Protobuf;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Store;
using VdeSat.Hil.Rig;

namespace VdeSat.Hil.FeederBench;

/// <summary>A gateway, a broker and a payload as real processes in a scratch folder, with a slow proxy in front of the payload.</summary>
internal sealed class FeederStand(FeederBenchOptions options) : IDisposable
{
    public const uint Ship = 257_000_001;

    private readonly DirectoryInfo _work = Directory.CreateTempSubdirectory("vdesat-bench-");
    private readonly int _httpPort = FreePort();
    private readonly int _brokerPort = FreePort();
    private ChildProcess? _broker;
    private ChildProcess? _gateway;
    private ChildProcess? _payload;
    private SlowProxy? _proxy;
    private Shore? _shore;

    public Shore Shore => _shore ?? throw new InvalidOperationException("The gateway has not started.");

    public async Task StartGroundAsync(CancellationToken token)
    {
        string certificate = MakeCertificate();
        string settings = $"mqtt: {{listen: '127.0.0.1:{_brokerPort}', tls: {options.Tls}}}\ntls: {{certificate: broker.pem}}\n";
        if (options.Mosquitto)
        {
            // The gateway has a plain listener of its own, as it would beside its broker.
            int groundPort = FreePort();
            settings = $"broker: {{address: 'mqtt://127.0.0.1:{groundPort}'}}\n";
            StartMosquitto(groundPort);
        }

        await File.WriteAllTextAsync(In("gateway.yaml"), settings, token);
        await RestartGatewayAsync(token);
        await Shore.CallAsync(HttpMethod.Put, "satellites/1", JsonContent.Create(new { name = "Bench" }), token);
        await File.WriteAllBytesAsync(In("issued.json"), await Shore.CallAsync(HttpMethod.Post, "satellites/1/credentials", null, token), token);
        _proxy = new SlowProxy(_brokerPort, options.BitsPerSecond, options.DelayS);
        var address = new BrokerAddress("127.0.0.1", _proxy.Port, options.Tls) { TrustedPem = certificate };
        (SatelliteCredentials.Load(In("issued.json")) with { Broker = address }).Save(In("satellite.json"));
    }

    /// <summary>Gives the payload, before it starts, the files that ships would have sent it over many passes.</summary>
    public void FillOutbox(IEnumerable<byte[]> files)
    {
        const ulong StoreId = 1;
        const uint Shore = 9_990_000;
        using var store = new RecordStore(In("payload"), sync: false);

        // Telemetry comes first, as it does when a payload is commissioned, so that the gateway knows the store's size.
        IEnumerable<Report> reports = files
            .Select(file => new Report { Uplink = new UplinkMessage { Source = Ship, Destination = Shore, Data = ByteString.CopyFrom(file) } })
            .Prepend(new Report { Telemetry = new Telemetry { StoreCapacityBytes = 64 << 20, MessageCapacity = 2048 } });
        var identity = new StoredIdentity { Version = 1, Satellite = 1, StoreId = StoreId };
        foreach (Report report in reports)
        {
            (report.StoreId, report.Number) = (StoreId, ++identity.LastReport);
            store.Put(Tables.Reports, report.Number, report.ToByteArray());
        }

        store.Put(Tables.Identity, 0, identity.ToByteArray());
        store.Commit();
    }

    public async Task RestartGatewayAsync(CancellationToken token)
    {
        _gateway?.Dispose();
        _gateway = null;
        string[] arguments = ["gateway", "--data", In("gateway"), "--config", In("gateway.yaml"), "--http", $"127.0.0.1:{_httpPort}"];
        string url = In("gateway/gateway.url");
        if (File.Exists(url))
        {
            File.Delete(url);
        }

        _gateway = new ChildProcess(options.Gateway, arguments, _work.FullName);
        while (!File.Exists(url))
        {
            Check();
            await Task.Delay(100, token);
        }

        _shore ??= new Shore($"http://127.0.0.1:{_httpPort}", (await File.ReadAllTextAsync(In("gateway/admin.token"), token)).Trim());
    }

    public void RestartPayload()
    {
        _payload?.Dispose();
        _payload = null;
        string[] arguments = ["payload", "--credentials", In("satellite.json"), "--data", In("payload"), "--radio", $"loopback:{FreePort()}"];
        _payload = new ChildProcess(options.Payload, arguments, _work.FullName);
    }

    /// <summary>Throws if a process has ended.</summary>
    public void Check()
    {
        _broker?.Check(0);
        _gateway?.Check(0);
        _payload?.Check(0);
    }

    public void Dispose()
    {
        _payload?.Dispose();
        _gateway?.Dispose();
        _broker?.Dispose();
        _proxy?.Dispose();
        _shore?.Dispose();
        _work.Delete(recursive: true);
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private string In(string name) => Path.Combine(_work.FullName, name);

    private string MakeCertificate()
    {
        using var key = RSA.Create(2048);
        using X509Certificate2 certificate = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddYears(1));
        File.WriteAllText(In("broker.pem"), $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n");
        return certificate.ExportCertificatePem();
    }

    private void StartMosquitto(int groundPort)
    {
        string tls = options.Tls ? $"certfile {In("broker.pem")}\nkeyfile {In("broker.pem")}" : "";
        File.WriteAllText(In("mosquitto"), $"""
            user {Environment.UserName}
            allow_anonymous true
            max_packet_size {FeederLimits.PacketBytes}
            set_tcp_nodelay true
            listener {groundPort} 127.0.0.1
            listener {_brokerPort} 127.0.0.1
            {tls}

            """);
        string program = $"{Environment.GetEnvironmentVariable("PATH")}{Path.PathSeparator}/usr/sbin".Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "mosquitto")).FirstOrDefault(File.Exists)
            ?? throw new FileNotFoundException("Mosquitto is not installed.");
        _broker = new ChildProcess([program, "-c"], [In("mosquitto")], _work.FullName);
    }
}
