using VdeSat.Codec;

namespace VdeSat.Monitor;

/// <summary>What tells one session from another. Terrestrial sessions have no satellite.</summary>
internal readonly record struct SessionKey(LinkUse Use, int? Satellite, long Source, long Destination, int Number)
{
    public override string ToString() => $"session {Number} from {Source} to {(Destination == 0 ? "all" : Destination)}";
}

/// <summary>One fragment of a session's data.</summary>
internal sealed record SessionPart(int Number, bool IsLast, LinkId Link, byte[] Data);

/// <summary>A whole session.</summary>
internal sealed record Session(SessionKey Key, byte[] Bytes)
{
    public SessionContent Content { get; } = SessionContent.Read(Bytes);
}
