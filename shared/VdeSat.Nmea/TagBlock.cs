using System.Globalization;
using NodaTime;

namespace VdeSat.Nmea;

/// <summary>What a receiver or a network says about a sentence, as in <c>\s:vardo,c:1766100000*hh\</c> (NMEA 0183 version 4).</summary>
/// <param name="Time">When it was received.</param>
/// <param name="Source">The station that received it.</param>
/// <param name="Group">What the sentences of one message have in common.</param>
public readonly record struct TagBlock(Instant? Time, string? Source, string? Group)
{
    // As seconds this is in the year 5138, and as milliseconds in 1973, so a count's size tells its unit.
    private const double FewestMilliseconds = 1e11;
    private const double MostMilliseconds = 1e14;

    /// <summary>Adds one block's parameters. Those that are not understood are passed over.</summary>
    public TagBlock With(ReadOnlySpan<char> parameters)
    {
        TagBlock tag = this;
        foreach (Range range in parameters.Split(','))
        {
            tag = parameters[range] switch
            {
                ['c', ':', .. var count] => tag with { Time = UnixTime(count) },
                ['s', ':', .. var source] => tag with { Source = source.ToString() },
                ['g', ':', .. var group] => tag with { Group = group[(group.LastIndexOf('-') + 1)..].ToString() },

                // Version 4.0 wrote a group as 1G2:id.
                [_, 'G', _, ':', .. var group] => tag with { Group = group.ToString() },
                _ => tag,
            };
        }

        return tag;
    }

    private static Instant? UnixTime(ReadOnlySpan<char> text)
    {
        // A receiver whose clock is not set writes 0.
        if (!double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double count)
            || count is not (> 0 and < MostMilliseconds))
        {
            return null;
        }

        return Instant.FromUnixTimeMilliseconds((long)Math.Round(count < FewestMilliseconds ? count * 1000 : count));
    }
}
