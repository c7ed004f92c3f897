using System.Globalization;
using System.Text.Json;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Snmp;

/// <summary>One value, with its type as <c>pass_persist</c> names it.</summary>
internal sealed record SnmpValue(uint[] Oid, string Type, string Text);

/// <summary>Lays a gateway's status out as objects, in the order of a walk. docs/gateway-interfaces.md lists them.</summary>
internal static class SnmpTree
{
    /// <param name="root">The OID under which the objects stand.</param>
    /// <param name="status">The gateway's status, or null if it did not give one.</param>
    /// <param name="fault">Why it did not.</param>
    public static List<SnmpValue> Build(uint[] root, JsonElement? status, string fault)
    {
        List<SnmpValue> values = [];
        void Add(string type, string text, params uint[] oid) => values.Add(new SnmpValue([.. root, .. oid], type, text));
        void Truth(bool value, params uint[] oid) => Add("integer", value ? "1" : "2", oid);
        void Gauge(long value, params uint[] oid) => Add(
            "gauge", Math.Clamp(value, 0, uint.MaxValue).ToString(CultureInfo.InvariantCulture), oid);

        // A line break would start the next answer, and a display string is at most 255 characters of ASCII.
        void Text(string value, params uint[] oid) => Add("string", SafeText.Ascii(value[..Math.Min(value.Length, 255)]), oid);

        Truth(status is not null, 1, 1, 0);
        if (status is not { } gateway)
        {
            Text(fault, 1, 2, 0);
            return values;
        }

        JsonElement warnings = gateway.GetProperty("warnings");
        Text(warnings.GetArrayLength() == 0 ? "ok" : warnings[0].ToString(), 1, 2, 0);
        Text(gateway.Text("version"), 1, 3, 0);
        Truth(gateway.GetProperty("leader").GetBoolean(), 1, 4, 0);
        Truth(gateway.GetProperty("broker_connected").GetBoolean(), 1, 5, 0);
        Gauge(warnings.GetArrayLength(), 1, 6, 0);
        Gauge(gateway.GetProperty("inbox_waiting").GetInt64(), 1, 7, 0);
        foreach (MessageState state in Enum.GetValues<MessageState>())
        {
            Gauge(gateway.GetProperty("messages").GetProperty(state.Name()).GetInt64(), 2, (uint)state + 1, 0);
        }

        foreach (JsonElement satellite in gateway.GetProperty("satellites").EnumerateArray())
        {
            uint id = satellite.GetProperty("id").GetUInt32();
            Gauge(id, 3, 1, 1, id);
            Text(satellite.Text("name"), 3, 1, 2, id);
            Truth(satellite.GetProperty("connected").GetBoolean(), 3, 1, 3, id);
            Gauge(satellite.GetProperty("commands_waiting").GetInt64(), 3, 1, 4, id);
            if (satellite.GetProperty("telemetry") is { ValueKind: JsonValueKind.Object } telemetry)
            {
                Text(satellite.Text("last_heard_at"), 3, 1, 5, id);
                Text(telemetry.Text("silence"), 3, 1, 6, id);
                Text(telemetry.Text("board_version"), 3, 1, 7, id);
                Gauge(telemetry.GetProperty("messages_on_board").GetInt64(), 3, 1, 8, id);
                Gauge(telemetry.GetProperty("store_used_bytes").GetInt64(), 3, 1, 9, id);
                Add("counter", $"{(uint)telemetry.GetProperty("bursts_sent").GetUInt64()}", 3, 1, 10, id);
                Add("counter", $"{(uint)telemetry.GetProperty("bursts_received").GetUInt64()}", 3, 1, 11, id);
                Add("counter", $"{(uint)telemetry.GetProperty("retransmissions").GetUInt64()}", 3, 1, 12, id);
            }
        }

        values.Sort((a, b) => a.Oid.AsSpan().SequenceCompareTo(b.Oid));
        return values;
    }
}
