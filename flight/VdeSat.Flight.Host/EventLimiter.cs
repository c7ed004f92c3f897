using VdeSat.Codec;

namespace VdeSat.Flight.Host;

/// <summary>Lets through one a minute of an event that others can cause at will.</summary>
internal sealed class EventLimiter
{
    private Slot _next;
    private long _count;

    /// <param name="now">When it happened.</param>
    /// <param name="count">How often it has happened since the start.</param>
    public bool Admits(Slot now, out long count)
    {
        count = ++_count;
        if (now < _next)
        {
            return false;
        }

        _next = now + Slot.PerFrame;
        return true;
    }
}
