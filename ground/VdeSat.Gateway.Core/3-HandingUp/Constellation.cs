using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Keeps each satellite's settings, feeder state and standing orders in step with the database.</summary>
internal sealed class Constellation(
    GatewayOptions options, GroundFeeder feeder, Planner planner, OpenMessages messages, Outbox outbox, ILogger log)
{
    private const uint PairsCToF = 0b11_1100;

    private static readonly Duration QuietPairsPeriod = Duration.FromHours(3);

    // A feeder link that only stumbles is back within this.
    private static readonly Duration LossPatience = Duration.FromMinutes(2);

    private readonly SortedList<int, Spacecraft> _satellites = [];
    private readonly FeederLinks _links = new(feeder, planner);
    private readonly SafetyDispatcher _safety = new(outbox);

    public IList<Spacecraft> All => _satellites.Values;

    public bool HasContactChanged => All.Any(satellite => satellite.Carrier.InContact != feeder.IsInContact(satellite.Id));

    public bool HasPiecesToStore => _links.HasPiecesToStore;

    public Spacecraft? Find(int id) => _satellites.GetValueOrDefault(id);

    /// <summary>Takes in a satellite that is new or has been changed.</summary>
    public void Load(Step step, int id)
    {
        if (step.Db.Satellites.AsNoTracking().FirstOrDefault(s => s.Id == id) is not { } settings)
        {
            return;
        }

        Spacecraft? satellite = Find(id);
        bool hasNewKey = satellite?.Settings.FeederKeyHex != settings.FeederKeyHex;
        if (hasNewKey)
        {
            feeder.AddSatellite(id, settings.ReadKey());
            outbox.Reload(step, id);
        }

        if (satellite is null)
        {
            if (!step.Db.Links.Any(l => l.SatelliteId == id))
            {
                var row = step.Db.Links.Add(new SatelliteLink { SatelliteId = id });
                step.Db.SaveChanges();
                row.State = EntityState.Detached;
            }

            _satellites[id] = satellite = new Spacecraft(settings, step.Db.Links.AsNoTracking().First(l => l.SatelliteId == id));
            step.Edit(satellite).InContact = false;
            planner.Carriers.Insert(_satellites.IndexOfKey(id), satellite.Carrier);
        }

        if (hasNewKey)
        {
            _links.Restore(step, satellite);
        }

        satellite.Settings = settings;
        satellite.Carrier.Configure(
            settings.ReadElements() is { } elements ? new Orbit(elements) : null, settings.ReadContacts(), step.Now);
        bool hasNewAreas = !satellite.Limits.KeepOut.SequenceEqual(settings.ReadLimits().KeepOut);
        satellite.Limits = settings.ReadLimits();
        satellite.HasSafetyNews = true;
        satellite.KeepOutDue = satellite.Limits.KeepOut.Length > 0 ? step.Now : Instant.MaxValue;
        satellite.Carrier.Track?.KeepOutOf(satellite.Limits.KeepOut);
        satellite.UpdateCarrier();
        satellite.DopplerSent.Clear();
        satellite.QuietPairsDue = step.Now;
        planner.Discard();
        if (satellite.Carrier.IsSilenced)
        {
            Review(step, satellite.Carrier.Held.Values, step.Now);
        }
        else if (hasNewAreas)
        {
            // Their windows were worked out for other areas.
            foreach (Ticket ticket in satellite.Carrier.Held.Values.Where(t => t.Message.State != MessageState.Transmitting).ToList())
            {
                messages.Recall(step, ticket, "the keep-out areas have changed");
            }
        }
    }

    public void Remove(Step step, int id)
    {
        if (_satellites.Remove(id, out Spacecraft? satellite))
        {
            feeder.RemoveSatellite(id);
            _links.Forget(id);
            outbox.Forget(id);
            step.Commands.RemoveAll(command => command.Satellite == id);
            planner.Carriers.Remove(satellite.Carrier);
            planner.Discard();
            satellite.Carrier.Held.Values.ToList().ForEach(ticket => messages.Requeue(step, ticket, $"satellite {id} was removed"));
        }
    }

    public void NoteContacts(Step step)
    {
        foreach (Spacecraft satellite in All)
        {
            _links.Tend(step, satellite);
        }

        foreach (Spacecraft satellite in All.Where(s => s.Carrier.InContact != feeder.IsInContact(s.Id)))
        {
            bool inContact = step.Edit(satellite).InContact = satellite.Carrier.InContact = !satellite.Carrier.InContact;
            step.Event(satellite.Id, Severity.Info, inContact ? "feeder contact began" : "feeder contact ended");
            log.LogInformation("Feeder contact with satellite {Satellite} {Change}", satellite.Id, inContact ? "began" : "ended");
            planner.Invalidate();
            if (!inContact)
            {
                HashSet<long> unanswered = outbox.Unanswered(satellite.Id, CommandPurpose.HandOver);
                unanswered.ExceptWith(_links.WorthResuming(step, satellite));
                Review(step, satellite.Carrier.Held.Values.Where(t => unanswered.Contains(t.Message.FeederId)), step.Now + LossPatience);
            }
        }
    }

    /// <summary>Makes up for all that a payload held before it started on an empty store.</summary>
    public void Wiped(Step step, Spacecraft satellite)
    {
        step.Event(satellite.Id, Severity.Warning, "the payload has lost its store; what it held is sent again");
        HashSet<long> unanswered = outbox.Unanswered(satellite.Id, CommandPurpose.HandOver);
        foreach (Ticket ticket in satellite.Carrier.Held.Values.Where(t => !unanswered.Contains(t.Message.FeederId)).ToList())
        {
            // A damaged store may have kept its copy, so the answer is what requeues it. That to an earlier recall may be lost.
            ticket.RecallReason = null;
            messages.Recall(step, ticket, $"satellite {satellite.Id} has lost its store");
        }

        // Only a silence is sent again. An old Resume could end a silence or a safe mode that the gateway does not know of.
        if (satellite.Carrier.IsSilenced)
        {
            step.Edit(satellite).SilenceOrdersSent = 0;
        }

        _safety.Wiped(step, satellite);
        satellite.DopplerSent.Clear();
        satellite.QuietPairsDue = step.Now;
        BoardKeeper.Restage(step, satellite);
    }

    /// <summary>Sends what limits a satellite's transmissions. It goes ahead of boards and messages.</summary>
    public void SendOrders(Step step, Spacecraft satellite)
    {
        _safety.Send(step, satellite);
        if ((satellite.Carrier.InContact || !satellite.Link.HasQuietPeriods) && satellite.QuietPairsDue <= step.Now)
        {
            satellite.QuietPairsDue = options.ShoreStations.Count > 0 ? step.Now + QuietPairsPeriod : Instant.MaxValue;
            if (options.ShoreStations.Count > 0 || satellite.Link.HasQuietPeriods)
            {
                step.Edit(satellite).HasQuietPeriods = options.ShoreStations.Count > 0;
                outbox.Send(step, satellite.Id, new Command { QuietPairs = QuietPairs(satellite.Carrier.Track, Frames.Of(step.Now)) });
            }
        }
    }

    /// <summary>Brings forward the review of held messages.</summary>
    public void Review(Step step, IEnumerable<Ticket> held, Instant time)
    {
        foreach (Ticket ticket in held.Where(t => t.Message.ReviewAt > time))
        {
            messages.ReviewAt(step, ticket, time);
        }
    }

    /// <summary>
    /// Annex 6 §4: pairs C to F share their channels with VDE-TER, so they are quiet while a shore station's area is in view.
    /// Where the satellite's position is not known, beyond the plan's horizon or without elements, they stay quiet.
    /// </summary>
    private QuietPairs QuietPairs(GroundTrack? track, int frame)
    {
        var quiet = new QuietPairs();
        if (options.ShoreStations.Count > 0)
        {
            int known = track is null ? frame - 1 : frame + GroundTrack.Horizon;
            List<Window> windows = track?.Over(options.ShoreStations, frame, known - 1).ConvertAll(period => period.ToWindow()) ?? [];
            windows.Add(new Window { StartSlot = (long)known * Slot.PerFrame, EndSlot = Slot.Never.Index });
            quiet.Periods.AddRange(windows.Select(window => new QuietPeriod { Window = window, Pairs = PairsCToF }));
        }

        return quiet;
    }
}
