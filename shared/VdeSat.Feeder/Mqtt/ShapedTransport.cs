using NodaTime;

namespace VdeSat.Feeder;

/// <summary>The rate of a link in each direction, and its delay each way.</summary>
public sealed record LinkShape(double BitsPerSecond, Duration Delay);

/// <summary>
/// For simulations: puts a slow link with an endless buffer between a payload and its broker. It has no thread, so its owner calls
/// <see cref="Advance"/> after the ground has sent, and again by <see cref="NextDue"/>.
/// </summary>
public sealed class ShapedTransport(IFeederTransport broker, IClock clock) : IFeederTransport
{
    // Beside the topic, MQTT 5 adds 6 bytes to a message, and TLS 1.2 adds 29.
    private const int OverheadBytes = 35;

    private readonly Direction _up = new();
    private readonly Direction _down = new();
    private LinkShape? _shape;
    private int _reconnections;

    public int Connection => broker.Connection == 0 ? 0 : broker.Connection + _reconnections;

    public bool HasArrivals => _up.NextDue <= clock.GetCurrentInstant();

    /// <summary>When the next frame reaches either end.</summary>
    public Instant NextDue => Instant.Min(_up.NextDue, _down.NextDue);

    /// <summary>Loses what is on its way, and connects again over a link of this shape. Null is a link without limits.</summary>
    public void Reconnect(LinkShape? shape)
    {
        _shape = shape;
        _reconnections++;
        _up.Clear();
        _down.Clear();
    }

    /// <summary>Takes what the ground has sent, and gives it what has come down. True if anything has.</summary>
    public bool Advance()
    {
        Instant now = clock.GetCurrentInstant();
        while (broker.TryTake(out Arrival arrival))
        {
            _up.Add(arrival, now, _shape);
        }

        bool delivers = _down.NextDue <= now;
        while (_down.TryTake(now, out Arrival arrival))
        {
            broker.Publish(arrival.Topic, arrival.Message);
        }

        return delivers;
    }

    public void Publish(string topic, byte[] message) => _down.Add(new Arrival(topic, message), clock.GetCurrentInstant(), _shape);

    public bool TryTake(out Arrival arrival) => _up.TryTake(clock.GetCurrentInstant(), out arrival);

    private sealed class Direction
    {
        private readonly Queue<(Instant Due, Arrival Arrival)> _frames = new();
        private Instant _freeAt = Instant.MinValue;

        public Instant NextDue => _frames.TryPeek(out var first) ? first.Due : Instant.MaxValue;

        public void Add(Arrival arrival, Instant now, LinkShape? shape)
        {
            double bits = 8.0 * (arrival.Message.Length + arrival.Topic.Length + OverheadBytes);
            _freeAt = Instant.Max(_freeAt, now) + Duration.FromSeconds(bits / (shape?.BitsPerSecond ?? double.PositiveInfinity));
            _frames.Enqueue((_freeAt + (shape?.Delay ?? Duration.Zero), arrival));
        }

        public bool TryTake(Instant now, out Arrival arrival)
        {
            bool isDue = NextDue <= now;
            arrival = isDue ? _frames.Dequeue().Arrival : default;
            return isDue;
        }

        public void Clear()
        {
            _frames.Clear();
            _freeAt = Instant.MinValue;
        }
    }
}
