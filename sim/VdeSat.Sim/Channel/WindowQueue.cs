using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Sim.Channel;

/// <summary>The bursts that fly in one direction, gathered into windows as they end.</summary>
internal sealed class WindowQueue(int satellites)
{
    private readonly PriorityQueue<AirBurst, (long End, long Number)> _flying = new();
    private readonly List<AirBurst> _recent = [];
    private readonly HashSet<ReceiveWindow> _taken = [];

    public void Launch(AirBurst burst)
    {
        _recent.Add(burst);
        _flying.Enqueue(burst, (burst.End.Index, burst.Number));
    }

    /// <summary>
    /// Adds the windows whose last slot is the one before <paramref name="end"/>, but for those that nobody is in view to hear.
    /// Any that ended earlier are dropped.
    /// </summary>
    public void Take(Slot end, List<LinkWindow> windows)
    {
        int flew = _flying.Count;
        while (_flying.TryPeek(out _, out (long End, long) next) && next.End <= end.Index)
        {
            AirBurst burst = _flying.Dequeue();
            if (burst.End == end && burst.Sender.Paths.Count > 0 && _taken.Add(burst.Window))
            {
                windows.Add(new LinkWindow(burst, _recent, satellites));
            }
        }

        if (_flying.Count < flew)
        {
            // Bursts are launched in order of time, so the first that still flies is the earliest.
            Slot needed = _recent.Find(burst => burst.End > end)?.Transmission.Slot ?? end;
            _recent.RemoveAll(burst => burst.End <= needed);
            _taken.Clear();
        }
    }
}
