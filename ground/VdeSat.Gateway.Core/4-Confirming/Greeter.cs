using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Planning;

namespace VdeSat.Gateway.Confirming;

/// <summary>
/// A ship sends containers only to a network from which it has had one. So a ship that would gain from them, and sends plain files,
/// is sent an empty one.
/// </summary>
internal sealed class Greeter(Fleet fleet, Outbox outbox)
{
    private const int MostRemembered = 65_536;
    private const int WorthSavingBytes = 2000;

    // Files that come this close together have waited in the ship together.
    private static readonly Duration Together = Duration.FromMinutes(2);
    private static readonly Duration Lifetime = Duration.FromHours(6);

    private readonly Dictionary<(uint Ship, int Satellite), (Instant HeardAt, Instant GreetedAt)> _ships = [];
    private long _lastId;

    /// <summary>Notes a plain file from a ship that reads containers.</summary>
    public void NoteFile(Step step, Spacecraft satellite, uint ship, byte[] content, Instant heardAt)
    {
        if (_ships.Count >= MostRemembered)
        {
            _ships.Clear();
        }

        (Instant lastHeardAt, Instant greetedAt) = _ships.GetValueOrDefault((ship, satellite.Id));
        bool hasQueue = heardAt - lastHeardAt < Together && content.Length < Bundler.MaxPackedBytes / 4;
        if (step.Now - greetedAt > Lifetime && (hasQueue || content.Length - Compression.Estimate(content) >= WorthSavingBytes))
        {
            greetedAt = step.Now;
            Greet(step, satellite, ship, isInView: step.Now - heardAt < Together);
        }

        _ships[(ship, satellite.Id)] = (heardAt, greetedAt);
    }

    private void Greet(Step step, Spacecraft satellite, uint mmsi, bool isInView)
    {
        // IDs start from the clock, so that a gateway that has restarted does not name a greeting that is still on board.
        _lastId = Math.Max(_lastId + 1, step.Now.ToUnixTimeSeconds());
        Instant expiry = step.Now + Lifetime;
        var greeting = new Submit
        {
            MessageId = (ulong)(1 + (_lastId % Load.LastFreeId)),
            Source = (uint)StationId.Shore.Value,
            Destination = mmsi,
            Data = UnsafeByteOperations.UnsafeWrap(Container.Wrap(StationId.Shore, new StationId(mmsi), []).ToBytes()),
            InSegments = true,
            ExpirySlot = Frames.SlotAt(expiry),
        };
        if (!isInView && satellite.Carrier.Track is { } track && fleet.Find(mmsi, step.Now) is { } ship)
        {
            greeting.Windows.AddRange(Dispatcher.Passes(track, ship, Frames.Of(step.Now), Frames.Of(expiry)).Select(pass => pass.ToWindow()));
        }

        outbox.Send(step, satellite.Id, new Command { Submit = greeting });
    }
}
