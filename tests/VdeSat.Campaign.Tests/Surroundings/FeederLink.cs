using VdeSat.Codec;
using VdeSat.Feeder;

namespace VdeSat.Campaign.Tests.Surroundings;

/// <summary>The broker and the radio link between gateway and payload, in memory.</summary>
internal sealed class FeederLink
{
    private readonly World _world;
    private readonly Spell _delay;
    private readonly Spell _duplicates;
    private readonly Spell _losses;
    private readonly double _bytesPerSecond;
    private readonly double _delayS;
    private Slot _cutUntil;
    private int _connection = 1;

    public FeederLink(World world)
    {
        _world = world;
        _delay = new Spell(world, Fault.FeederDelay, "the feeder link");
        _duplicates = new Spell(world, Fault.FeederDuplicates, "the feeder link");
        _losses = new Spell(world, Fault.FeederLosses, "the feeder link");
        (_bytesPerSecond, _delayS) = world.OneOf((14_400 / 8.0, 0.7), (128_000 / 8.0, 0.3), (10e6 / 8, 0.01));
        (Ground, Payload) = (new End(this), new End(this));
    }

    public End Ground { get; }

    public End Payload { get; }

    private bool IsCut => _world.Now < _cutUntil;

    /// <summary>Loses what is in flight, and all else for a while. The payload's connection may drop, or it may notice nothing.</summary>
    public void Cut()
    {
        _cutUntil = _world.After(1, 180);
        _connection += _world.OneOf(0, 1);
        Ground.Clear();
        Payload.Clear();
        _world.Strike(Fault.FeederCut, $"for {(_cutUntil - _world.Now) * Slot.Seconds:F0} s");
    }

    public void Delay() => _delay.Begin(_world.After(10, 90), share: 0.5);

    public void Duplicate() => _duplicates.Begin(_world.After(10, 90), share: 0.5);

    public void Lose() => _losses.Begin(_world.After(10, 90), share: 0.3);

    /// <summary>One end's connection, and the frames on their way to it.</summary>
    internal sealed class End(FeederLink link) : IFeederTransport
    {
        private readonly Queue<(double DueS, Arrival Arrival)> _coming = new();
        private readonly List<Arrival> _history = [];
        private double _freeAtS;
        private int _connection = 1;
        private bool _isPaused;

        /// <summary>Raised for each frame that gets onto the link from this end.</summary>
        public event Action<Arrival>? Published;

        /// <summary>Whether the process at this end has died, so that nothing leaves it.</summary>
        public Func<bool> IsDead { get; set; } = () => false;

        /// <summary>If set, it sees each frame as it is taken, and the next is held back until <see cref="Release"/>.</summary>
        public Action<Arrival>? Inspects { get; set; }

        public int Connection
        {
            get
            {
                // The gateway's own connection to the broker outlives a cut.
                if (this == link.Ground || _connection == link._connection)
                {
                    return _connection;
                }

                return link.IsCut ? 0 : _connection = link._connection;
            }
        }

        public bool HasArrivals => !_isPaused && _coming.TryPeek(out var next) && next.DueS <= NowS;

        public Arrival? Next => HasArrivals ? _coming.Peek().Arrival : null;

        private double NowS => link._world.Now.Index * Slot.Seconds;

        public void Release() => _isPaused = false;

        public void Clear()
        {
            _coming.Clear();
            _freeAtS = 0;
        }

        public void Publish(string topic, byte[] message)
        {
            if (!IsDead() && !link.IsCut && !link._losses.Hits())
            {
                link._world.Witness(BitConverter.GetBytes(message.Length));
                Published?.Invoke(new Arrival(topic, message));
                (this == link.Ground ? link.Payload : link.Ground).Carry(new Arrival(topic, message));
            }
        }

        public bool TryTake(out Arrival arrival)
        {
            arrival = default;
            if (!HasArrivals)
            {
                return false;
            }

            arrival = _coming.Dequeue().Arrival;
            Inspects?.Invoke(arrival);
            _isPaused = Inspects is not null;
            return true;
        }

        private void Carry(Arrival arrival)
        {
            _history.Add(arrival);
            _freeAtS = Math.Max(_freeAtS, NowS) + (arrival.Message.Length / link._bytesPerSecond);
            double dueS = _freeAtS + link._delayS + (link._delay.Hits() ? link._world.Between(1, 40) : 0);
            _coming.Enqueue((dueS, arrival));
            if (link._duplicates.Hits())
            {
                // Most often the frame itself, but it may be one from any earlier session.
                _coming.Enqueue((dueS, _history[^(int)link._world.Between(1, _history.Count)]));
            }
        }
    }
}
