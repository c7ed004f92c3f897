using System.Globalization;
using System.Text.Json.Nodes;

namespace VdeSat.Referee;

/// <summary>The part of Annex 5 that a finding is about.</summary>
public enum Subject
{
    Format,
    SlotFunction,
    Guard,
    Allocation,
    Acknowledgement,
    FragmentNumber,
    Segment,
}

/// <summary>Where a burst lies.</summary>
/// <param name="Slot">Its first slot within its frame, or null if the frame could not be found.</param>
/// <param name="Frame">Counted from 0 at the first frame of the exchange.</param>
/// <param name="FrameUtc">The frame's minute, if the time is known.</param>
/// <param name="Capture">The recording, if it came from one.</param>
/// <param name="TimeS">From that recording's first sample.</param>
public sealed record Place(int? Slot, long? Frame, DateTimeOffset? FrameUtc, string? Capture, double? TimeS)
{
    private string? UtcText => FrameUtc?.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture);

    public override string ToString()
    {
        string slot = Slot is null ? "an unknown slot" : $"slot {Slot} of frame {UtcText ?? $"{Frame}"}";
        return Capture is null ? slot : $"{slot} ({Capture} at {TimeS:0.000} s)";
    }

    internal JsonObject AddTo(JsonObject json)
    {
        (json["slot"], json["frame"], json["frame_utc"], json["file"]) = (Slot, Frame, UtcText, Capture);
        json["time_s"] = TimeS is { } timeS ? Math.Round(timeS, 4) : null;
        return json;
    }
}

/// <summary>Something that a station did against the standard.</summary>
public sealed record Breach(Subject Subject, string Clause, Place Place, string Text)
{
    public override string ToString() => $"breach in {Place}: {Text} [{Clause}]";
}

/// <summary>Something that could not be judged, how often, and where it first came up.</summary>
public sealed record Doubt(string Text, int Count, Place? First)
{
    public override string ToString() => First is null ? $"not judged: {Text}" : $"not judged: {Text}; {Count} time(s), first in {First}";
}

/// <summary>The outcome of an audit.</summary>
/// <param name="Breaches">In order of time.</param>
/// <param name="Doubts">One for each reason.</param>
/// <param name="Bursts">The VDE-SAT bursts that were read.</param>
/// <param name="Mapped">Those of them that were held against a slot map.</param>
/// <param name="WholeSessions">The sessions whose segments were checked.</param>
public sealed record Verdict(IReadOnlyList<Breach> Breaches, IReadOnlyList<Doubt> Doubts, int Bursts, int Mapped, int WholeSessions)
{
    public IEnumerable<string> ToLines() =>
    [
        .. Breaches.Select(breach => $"{breach}"),
        .. Doubts.Select(doubt => $"{doubt}"),
        $"{Breaches.Count} breach(es) in {Bursts} burst(s). {Mapped} burst(s) were held against a slot map, " +
            $"and the segments of {WholeSessions} whole session(s) were checked.",
    ];

    public IEnumerable<JsonObject> ToJson()
    {
        foreach (Breach breach in Breaches)
        {
            string subject = System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName($"{breach.Subject}");
            var json = new JsonObject { ["check"] = "breach", ["subject"] = subject, ["clause"] = breach.Clause, ["text"] = breach.Text };
            yield return breach.Place.AddTo(json);
        }

        foreach (Doubt doubt in Doubts)
        {
            var json = new JsonObject { ["check"] = "not_judged", ["text"] = doubt.Text, ["count"] = doubt.Count };
            yield return doubt.First?.AddTo(json) ?? json;
        }

        yield return new()
        {
            ["check"] = "summary",
            ["breaches"] = Breaches.Count,
            ["bursts"] = Bursts,
            ["bursts_mapped"] = Mapped,
            ["whole_sessions"] = WholeSessions,
        };
    }
}
