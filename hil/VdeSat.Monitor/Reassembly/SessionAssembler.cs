namespace VdeSat.Monitor;

/// <summary>Puts sessions together from fragments that are overheard: out of order, repeated, or cut anew after a change of link.</summary>
internal sealed class SessionAssembler(Action<string> warn, long maxHeldBytes = 32 << 20)
{
    private const int MaxSessions = 4096;

    private readonly Dictionary<SessionKey, OverheardSession> _sessions = [];
    private long _heldBytes;
    private long _clock;

    /// <summary>The highest fragment number held of an unfinished session, or 0.</summary>
    public int Highest(SessionKey key) => _sessions.GetValueOrDefault(key) is { Done: false } heard ? heard.Highest : 0;

    /// <summary>Takes a fragment, and returns the session if that completes it. A session that is sent again is returned again.</summary>
    public Session? Add(SessionKey key, SessionPart part)
    {
        if (!_sessions.TryGetValue(key, out OverheardSession? heard))
        {
            _sessions[key] = heard = new OverheardSession();
        }

        heard.LastHeard = ++_clock;
        _heldBytes -= heard.Bytes;
        heard.Add(part, () => warn(heard.Shortfall(key)));
        _heldBytes += heard.Bytes;
        Session? session = heard.TryFinish(key);
        while (_heldBytes > maxHeldBytes || _sessions.Count > MaxSessions)
        {
            Forget(_sessions.MinBy(pair => (!pair.Value.Done, pair.Value.LastHeard)).Key);
        }

        return session;
    }

    /// <summary>Forgets a session whose fragments are read in another way.</summary>
    public void Drop(SessionKey key) => _heldBytes -= _sessions.Remove(key, out OverheardSession? heard) ? heard.Bytes : 0;

    /// <summary>Reports the sessions that are still unfinished.</summary>
    public void Finish()
    {
        foreach (SessionKey key in _sessions.OrderBy(pair => pair.Value.LastHeard).Select(pair => pair.Key).ToArray())
        {
            Forget(key);
        }
    }

    private void Forget(SessionKey key)
    {
        _sessions.Remove(key, out OverheardSession? heard);
        _heldBytes -= heard!.Bytes;
        if (!heard.Done)
        {
            warn(heard.Shortfall(key));
        }
    }
}
