using VdeSat.Codec;

namespace VdeSat.Monitor;

/// <summary>Start fragments that may be all of their session (D10), kept aside for as long as more of it may still come.</summary>
/// <param name="giveUp">Takes one that has not been reported yet, and after which nothing came.</param>
internal sealed class LoneStarts(Action<Session> giveUp)
{
    // Twice the three subframes in which a sender tries again.
    private const double PatienceS = 120;

    private readonly Dictionary<SessionKey, (SessionPart Part, bool IsReported, double TimeS)> _held = [];

    /// <summary>Keeps a start fragment, and returns it as a session unless it could well be the first part of a segment.</summary>
    public Session? Add(SessionKey key, SessionPart part, StartReading reading, double timeS)
    {
        if (_held.TryGetValue(key, out var earlier) && !earlier.Part.Data.AsSpan().SequenceEqual(part.Data))
        {
            End(key);
        }

        bool isReported = reading != StartReading.BareOrPart;
        _held[key] = (part, isReported, timeS);
        return isReported ? new Session(key, part.Data) : null;
    }

    /// <summary>Gives up the start fragment, if any, to which a later fragment belongs.</summary>
    public SessionPart? Take(SessionKey key) => _held.Remove(key, out var start) ? start.Part : null;

    public void End(SessionKey key)
    {
        if (_held.Remove(key, out var start) && !start.IsReported)
        {
            giveUp(new Session(key, start.Part.Data));
        }
    }

    /// <summary>Ends those whose time is over.</summary>
    public void Advance(double timeS) => _held.Where(held => timeS - held.Value.TimeS > PatienceS).ToList().ForEach(held => End(held.Key));
}
