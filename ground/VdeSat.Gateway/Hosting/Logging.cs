using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using VdeSat.Gateway.Configuration;

namespace VdeSat.Gateway.Hosting;

/// <summary>The gateway's log: one event a line on standard error, with its values as named fields in JSON.</summary>
internal static class Logging
{
    private const string TimeFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";

    public static ILoggerFactory Create(HostSettings settings) => LoggerFactory.Create(logging =>
    {
        LogLevel level = settings.AdministersOnly ? LogLevel.Warning : settings.Config.LogLevel;

        // A failure to start is reported once, as the command's error.
        logging.SetMinimumLevel(level).AddFilter("Microsoft", LogLevel.Warning).AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
        if (settings.Logs is not null)
        {
            logging.AddProvider(settings.Logs);
            return;
        }

        // A reader that has stopped reading must not stop the gateway.
        logging.AddConsole(console =>
        {
            console.LogToStandardErrorThreshold = LogLevel.Trace;
            console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
        });
        if (settings.Config.LogFormat == LogFormat.Json || (settings.Config.LogFormat == LogFormat.Auto && Console.IsErrorRedirected))
        {
            logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = (TimeFormat, true));
        }
        else
        {
            logging.AddSimpleConsole(text => (text.TimestampFormat, text.UseUtcTimestamp, text.SingleLine) = (TimeFormat + " ", true, true));
        }
    });
}
