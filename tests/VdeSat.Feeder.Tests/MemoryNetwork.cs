namespace VdeSat.Feeder.Tests;

/// <summary>A broker in memory that records what passes and can lose it.</summary>
internal sealed class MemoryNetwork
{
    private readonly List<Port> _ports = [];

    public List<Arrival> Recording { get; } = [];

    public Func<bool> Loses { get; set; } = () => false;

    /// <summary>Connects a gateway in place of the last one.</summary>
    public IFeederTransport Gateway() => Connect("/reports");

    /// <summary>Connects a satellite in place of its last process.</summary>
    public IFeederTransport Satellite(int id) => Connect(FeederTopics.Commands(id));

    public void Inject(string topic, byte[] message)
    {
        foreach (Port port in _ports.Where(port => topic.EndsWith(port.Suffix, StringComparison.Ordinal)))
        {
            port.Arrivals.Enqueue(new Arrival(topic, message));
        }
    }

    private Port Connect(string suffix)
    {
        _ports.RemoveAll(port => port.Suffix == suffix);
        _ports.Add(new Port(this, suffix));
        return _ports[^1];
    }

    private sealed class Port(MemoryNetwork network, string suffix) : IFeederTransport
    {
        public string Suffix => suffix;

        public Queue<Arrival> Arrivals { get; } = new();

        public int Connection => 1;

        public bool HasArrivals => Arrivals.Count > 0;

        public void Publish(string topic, byte[] message)
        {
            network.Recording.Add(new Arrival(topic, message));
            if (!network.Loses())
            {
                network.Inject(topic, message);
            }
        }

        public bool TryTake(out Arrival arrival) => Arrivals.TryDequeue(out arrival);
    }
}
