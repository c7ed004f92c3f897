using System.Buffers;
using System.Text;
using System.Text.Json;
using NodaTime;

namespace VdeSat.Files;

/// <summary>Prints what a running station does, one line an event, for people or as JSON. Any thread may call it.</summary>
public sealed class EventPrinter(TextWriter output, bool json)
{
    /// <param name="time">When it happened, by the station's clock.</param>
    /// <param name="name">The kind of event, for programs.</param>
    /// <param name="text">The whole story, for people.</param>
    /// <param name="fields">Numbers and strings, for programs.</param>
    public void Print(Instant time, string name, string text, params ReadOnlySpan<(string Key, object Value)> fields)
    {
        if (!json)
        {
            output.WriteLine($"{time.ToDateTimeUtc():s}Z  {string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c))}");
            return;
        }

        var line = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(line))
        {
            writer.WriteStartObject();
            writer.WriteString("time", TimeText.Format(time));
            writer.WriteString("event", name);
            foreach ((string key, object value) in fields)
            {
                if (value is string word)
                {
                    writer.WriteString(key, word);
                }
                else
                {
                    writer.WriteNumber(key, Convert.ToInt64(value, provider: null));
                }
            }

            writer.WriteString("text", text);
            writer.WriteEndObject();
        }

        output.WriteLine(Encoding.UTF8.GetString(line.WrittenSpan));
    }
}
