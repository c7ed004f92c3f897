using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Sim.Channel;

namespace VdeSat.Sim.World;

/// <summary>The downlink's windows that have ended, and that the ships have yet to be played.</summary>
/// <remarks>
/// A fleet does not fit in the processor's caches, so fetching a terminal costs several times what handing it a burst does. While no
/// satellite listens, nothing that a ship does can matter to anyone else. So the ships are left behind for a whole turn of the BBSC
/// and ASC, and then each is played through it in one go. A terminal gets the same calls in the same order as it would slot by slot.
/// </remarks>
internal sealed class Backlog(LinkAir air, Sky sky, IReadOnlyList<SatelliteNode> satellites, Timeline timeline)
{
    // Below this many receptions, waking other threads costs more than it saves.
    private const int ParallelReceptions = 500;
    private const int ShipsPerBite = 32;

    private readonly Player[] _players = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Player(air.NewJudge(), timeline))];
    private readonly List<LinkWindow> _windows = [];
    private readonly List<ReceiveWindow> _open = [];

    // The ships with a data channel allocated, which are the only ones to listen on any link but that of the signalling.
    private readonly List<ShipNode> _allocated = [];
    private bool _isForAll;

    /// <summary>Takes the windows that end before a slot, and says whether it is worth leaving the ships behind, and safe.</summary>
    public bool Holds(Slot end)
    {
        int known = _windows.Count;
        air.Downlink.Take(end, _windows);
        for (int i = known; i < _windows.Count; i++)
        {
            _isForAll |= IsSignalling(_windows[i]);
        }

        return _isForAll && !IsAnySatelliteListening(end);
    }

    /// <summary>Plays each ship up to the end of the last window.</summary>
    /// <param name="sent">Gets the bursts that they sent meanwhile, in no set order.</param>
    /// <param name="moved">Told of each ship whose next step has changed.</param>
    public void Play(List<AirBurst> sent, Action<Node> moved)
    {
        if (_windows.Count == 0)
        {
            return;
        }

        List<ShipNode> ships = _isForAll ? sky.InView : _allocated;
        int players = ships.Count * _windows.Count < ParallelReceptions ? 1 : _players.Length;
        if (players == 1)
        {
            _players[0].Play(CollectionsMarshal.AsSpan(ships), _windows);
        }
        else
        {
            PlayInParallel(ships);
        }

        foreach (Player player in _players.AsSpan(0, players))
        {
            sent.AddRange(player.Sent);
            player.Moved.ForEach(moved);
            _allocated.AddRange(player.Allocated);
            player.Clear();
        }

        Slot end = _windows[^1].End;
        _allocated.RemoveAll(ship => !(ship.IsAllocated = ship.Terminal.DataEnd > end));
        _windows.Clear();
        _isForAll = false;
    }

    private static bool IsSignalling(LinkWindow window) => window.Window.Link == LinkId.DownlinkSignalling;

    /// <summary>Ships share nothing, and every draw is a function of its burst and receiver, so threads cannot change the outcome.</summary>
    private void PlayInParallel(List<ShipNode> ships)
    {
        int taken = 0;
        Parallel.ForEach(_players, player =>
        {
            for (int first; (first = Interlocked.Add(ref taken, ShipsPerBite) - ShipsPerBite) < ships.Count;)
            {
                player.Play(CollectionsMarshal.AsSpan(ships).Slice(first, Math.Min(ShipsPerBite, ships.Count - first)), _windows);
            }
        });
    }

    private bool IsAnySatelliteListening(Slot end)
    {
        _open.Clear();
        for (int i = 0; i < satellites.Count && _open.Count == 0; i++)
        {
            if (satellites[i].Paths.Count > 0)
            {
                satellites[i].Station.Listen(end, _open);
            }
        }

        return _open.Count > 0;
    }

    /// <summary>One thread's share of the work.</summary>
    private sealed class Player(LinkJudge judge, Timeline timeline)
    {
        public List<AirBurst> Sent { get; } = [];

        public List<Node> Moved { get; } = [];

        public List<ShipNode> Allocated { get; } = [];

        public void Play(ReadOnlySpan<ShipNode> ships, List<LinkWindow> windows)
        {
            foreach (ShipNode ship in ships)
            {
                Slot queuedFor = ship.QueuedFor;
                foreach (LinkWindow window in CollectionsMarshal.AsSpan(windows))
                {
                    while (ship.QueuedFor <= window.End)
                    {
                        ship.Step(timeline, Sent);
                    }

                    if ((IsSignalling(window) || ship.Terminal.DataEnd >= window.End) && judge.Judge(ship, window))
                    {
                        ship.Wake(window.End + 1);
                    }
                }

                if (ship.QueuedFor != queuedFor)
                {
                    Moved.Add(ship);
                }

                if (!ship.IsAllocated && ship.Terminal.DataEnd > windows[^1].End)
                {
                    Allocated.Add(ship);
                }
            }
        }

        public void Clear()
        {
            Sent.Clear();
            Moved.Clear();
            Allocated.Clear();
        }
    }
}
