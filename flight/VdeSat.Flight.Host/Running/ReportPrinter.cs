using System.Text.Json;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files;

namespace VdeSat.Flight.Host.Running;

/// <summary>Shows at the payload's own console what it reports to the ground, routine telemetry and accepted commands aside.</summary>
internal sealed class ReportPrinter(EventPrinter printer)
{
    public void Print(Report report)
    {
        Instant time = Instant.FromUnixTimeTicks(new Slot(report.Slot).UnixTicks);
        switch (report)
        {
            case { Event: { } news }:
                printer.Print(time, Name(news.Code), $"event {(int)news.Code}: {news.Text}", ("code", (int)news.Code), ("argument", news.Argument));
                break;
            case { Status: { } status }:
                string step = Name(status.Step);
                string reason = status.Reason.Length > 0 ? $" ({status.Reason})" : "";
                printer.Print(time, "status", $"message {status.MessageId}: {step}{reason}", ("id", $"{status.MessageId}"), ("step", step));
                break;
            case { Uplink: { } uplink }:
                string text = $"{uplink.Data.Length} bytes from ship {uplink.Source} for {uplink.Destination:D9}";
                printer.Print(time, "uplink", text, ("from", uplink.Source), ("to", uplink.Destination), ("bytes", uplink.Data.Length));
                break;
            case { Result: { Refusal: not Refusal.None } result }:
                printer.Print(time, "refused", $"command {result.CommandId} was refused: {result.Reason}", ("refusal", Name(result.Refusal)));
                break;
        }
    }

    private static string Name<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());
}
