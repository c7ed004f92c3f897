using System.Globalization;
using System.Text.Json;
using VdeSat.Files;

namespace VdeSat.Gateway.Snmp;

/// <summary>Answers Net-SNMP's <c>snmpd</c> in its <c>pass_persist</c> protocol, read-only, from a gateway's status.</summary>
/// <param name="rootOid">The OID that <c>snmpd.conf</c> hands over.</param>
/// <param name="fetchStatus">Asks the gateway.</param>
public sealed class PassPersist(string rootOid, Func<CancellationToken, Task<JsonElement>> fetchStatus)
{
    /// <summary>Under Net-SNMP's playpen, since the project has no enterprise number.</summary>
    public const string DefaultOid = ".1.3.6.1.4.1.8072.9999.9999.2092";

    /// <summary>Long enough for a whole walk to see one moment.</summary>
    private const int CacheMs = 3000;

    /// <summary>The whole of snmpd waits for an answer.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly uint[] _root = ParseOid(rootOid)
        ?? throw new InputException($"{InputException.Quote(rootOid)} is not a numeric OID like {DefaultOid}.");
    private List<SnmpValue> _values = [];
    private long _staleAtMs;

    /// <summary>Serves until the input ends or a line is empty, which is how snmpd says that it is stopping.</summary>
    public async Task ServeAsync(TextReader input, TextWriter output, CancellationToken stop)
    {
        async Task<string> ReadAsync() => (await input.ReadLineAsync(stop))?.Trim() ?? "";

        while ((await ReadAsync()).ToUpperInvariant() is { Length: > 0 } command)
        {
            string answer = command == "PING" ? "PONG" : "NONE";
            if (command is "GET" or "GETNEXT")
            {
                answer = await LookUpAsync(await ReadAsync(), next: command == "GETNEXT");
            }
            else if (command == "SET")
            {
                // The OID and the value follow.
                await ReadAsync();
                await ReadAsync();
                answer = "not-writable";
            }

            await output.WriteAsync(answer + "\n");
            await output.FlushAsync(stop);
        }
    }

    private static uint[]? ParseOid(string text)
    {
        uint?[] arcs = [.. text.Trim().TrimStart('.').Split('.')
            .Select(arc => uint.TryParse(arc, NumberStyles.None, CultureInfo.InvariantCulture, out uint number) ? number : (uint?)null)];
        return arcs.Contains(null) ? null : [.. arcs.Select(arc => arc!.Value)];
    }

    private async Task<string> LookUpAsync(string oidText, bool next)
    {
        if (Environment.TickCount64 >= _staleAtMs)
        {
            using var patience = new CancellationTokenSource(Patience);
            try
            {
                _values = SnmpTree.Build(_root, await fetchStatus(patience.Token), "");
            }
            catch (Exception e) when (e is IOException or FormatException or UnauthorizedAccessException or OperationCanceledException)
            {
                _values = SnmpTree.Build(_root, null, e is OperationCanceledException ? "the gateway did not answer in time" : e.Message);
            }

            _staleAtMs = Environment.TickCount64 + CacheMs;
        }

        int order = next ? 1 : 0;
        SnmpValue? found = ParseOid(oidText) is { } oid
            ? _values.Find(value => Math.Sign(value.Oid.AsSpan().SequenceCompareTo(oid)) == order)
            : null;
        return found is null ? "NONE" : $".{string.Join('.', found.Oid)}\n{found.Type}\n{found.Text}";
    }
}
