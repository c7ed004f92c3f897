namespace VdeSat.Feeder;

/// <summary>
/// Makes a real broker repeatable. When all the sessions of one process share a lockstep, publishing returns only once the message
/// is in its subscriber's queue, so that what a step finds never depends on the network's timing.
/// </summary>
public sealed class Lockstep
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly object _gate = new();
    private readonly List<string> _filters = [];
    private long _expected;
    private long _arrived;

    /// <summary>How many messages have crossed the broker.</summary>
    public long Arrivals => Interlocked.Read(ref _arrived);

    public void Subscribed(string filter)
    {
        lock (_gate)
        {
            _filters.Add(filter);
        }
    }

    public void Unsubscribed(string filter)
    {
        lock (_gate)
        {
            _filters.Remove(filter);
        }
    }

    public void Arrived()
    {
        lock (_gate)
        {
            _arrived++;
            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>Publishes and waits for the arrival. A message that nobody subscribes to is dropped, as the broker would.</summary>
    public void Carry(string topic, Action publish)
    {
        lock (_gate)
        {
            string filter = topic.EndsWith("/reports", StringComparison.Ordinal) ? FeederTopics.AllReports : topic;
            int subscribers = _filters.Count(other => other == filter);
            if (subscribers == 0)
            {
                return;
            }

            _expected = _arrived + subscribers;
        }

        publish();
        lock (_gate)
        {
            while (_arrived < _expected)
            {
                if (!Monitor.Wait(_gate, Patience))
                {
                    throw new IOException($"The broker did not pass on a message to {topic}.");
                }
            }
        }
    }
}
