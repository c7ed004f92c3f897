using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Earlier;

namespace VdeSat.Monitor.Reconstructions;

/// <summary>A burst of an earlier edition, with its packets and the datagrams that it completed.</summary>
public sealed record DecodedFrame(ReceivedFrame Frame)
{
    public List<JsonObject> Messages { get; } = [];

    public List<JsonObject> Datagrams { get; } = [];

    /// <summary>The line that <c>decode --waveform --json</c> prints.</summary>
    public JsonObject ToJson()
    {
        var json = new JsonObject
        {
            ["time_s"] = Math.Round(Frame.TimeS, 7),
            ["waveform"] = Frame.Waveform.Name,
            ["reconstruction"] = true,
            ["payload_hex"] = Convert.ToHexStringLower(Frame.Payload),
            ["frequency_offset_hz"] = Math.Round(Frame.FrequencyOffsetHz, 1) + 0.0,
            ["drift_hz_per_s"] = Math.Round(Frame.DriftHzPerS, 1) + 0.0,
            ["es_n0_db"] = Math.Round(Frame.EsN0Db, 2),
            ["cn0_dbhz"] = Math.Round(Frame.EsN0Db + (10 * Math.Log10(Frame.Waveform.SymbolRateHz)), 2),
            ["cqi"] = Cqi.FromSinrDb(Frame.EsN0Db),
            ["messages"] = new JsonArray([.. Messages.Select(message => message.DeepClone())]),
        };
        if (Datagrams.Count > 0)
        {
            json["datagrams"] = new JsonArray([.. Datagrams.Select(datagram => datagram.DeepClone())]);
        }

        return json;
    }

    /// <summary>The same for people: a line for the burst, then one for each thing in it.</summary>
    public IEnumerable<string> ToLines() =>
    [
        $"{Frame.TimeS,11:0.000000} s  {Frame.Waveform.Name} (reconstruction)  {(int)Math.Round(Frame.FrequencyOffsetHz),6:+0;-0} Hz  " +
            $"Es/N0 {Frame.EsN0Db,5:0.0} dB",
        .. Messages.Select(message => $"    {DecodedBurst.Summary(message)}"),
        .. Datagrams.Select(datagram => $"    datagram complete: {DecodedBurst.Summary(datagram)}"),
    ];
}
