using NodaTime;
using VdeSat.Codec;
using VdeSat.Envelopes;
using VdeSat.Feeder;
using VdeSat.Flight.Host;
using VdeSat.Gateway;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Modem;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;
using VdeSat.Terminal;

namespace VdeSat.Sim.Running;

/// <summary>A scenario's payloads and terminals, set up as an operator would and joined to a gateway through its broker.</summary>
internal sealed class Fleet : IAsyncDisposable
{
    private readonly Dictionary<int, (PayloadOptions Options, MqttSession Session)> _feeders = [];
    private readonly Dictionary<int, ShapedTransport> _slowLinks = [];
    private readonly SharedKey _boardKey;
    private readonly Scenario _scenario;
    private readonly GatewayCore _gateway;
    private readonly int[] _boardChannels;
    private Dictionary<uint, ShipCredentials> _credentials = [];

    private Fleet(Scenario scenario, GatewayCore gateway, string boardKeyPem)
    {
        (_scenario, _gateway, _boardKey) = (scenario, gateway, new SharedKey(boardKeyPem));

        // A network that moves its bulletin board off the usual channels tells its ships where to look.
        _boardChannels =
        [
            .. (from board in scenario.Boards.Select(spec => spec.Board).Prepend(new BulletinBoard())
                from pair in Enumerable.Range(0, BulletinBoard.Pairs).Select(board.Pair)
                where Enumerable.Range(0, ChannelPair.LogicalChannels).Any(i => pair.Slots(i) > 0 && pair.Function(i) == SlotFunction.Bbsc)
                select pair.DownlinkChannel).Distinct(),
        ];
    }

    public Space Space { get; private set; } = null!;

    /// <param name="scenario">The satellites and ships.</param>
    /// <param name="gateway">It is told of them, and its clock is theirs.</param>
    /// <param name="logIn">Makes a payload's MQTT login from its ID and key.</param>
    /// <param name="adjust">Changes what the caller knows better about a payload.</param>
    /// <param name="signature">Link 20's signature, or null for the built-in one.</param>
    public static async Task<Fleet> StartAsync(
        Scenario scenario, GatewayCore gateway, Func<int, FeederKey, MqttSessionOptions> logIn, Func<PayloadOptions, PayloadOptions> adjust,
        CpmSignature? signature)
    {
        var fleet = new Fleet(scenario, gateway, await gateway.Boards.PublicKeyPemAsync());
        var timeline = new Timeline(scenario.Start);
        List<SatelliteNode> satellites = [];
        foreach (SatelliteSpec spec in scenario.Satellites)
        {
            FeederKey key = await gateway.Satellites.SetAsync(
                new SatelliteSettings(spec.Id) { Name = $"Satellite {spec.Id}", Elements = spec.Orbit.Elements, Contacts = spec.Contacts });
            var dice = new Dice(scenario.Seed, Dice.Use.Station, spec.Id);
            PayloadOptions options = adjust(new PayloadOptions
            {
                Satellite = spec.Id,
                Key = key,
                FullDuplex = spec.Duplex == Duplex.Full,
                Pairs = spec.Pairs,
                UsesLink23 = spec.UsesLink23,
                UnknownShips = TerminalProfile.Current,
                Gold = satellites.Count % 2 == 0 ? GoldCode.Ss0 : GoldCode.Ss1,
                Seed = dice.Seed(-1),
                Sync = false,
                DopplerPrecompensation = scenario.DopplerPrecompensation,
            });
            MqttSession session = await MqttSession.ConnectAsync(logIn(spec.Id, key));
            fleet._feeders[spec.Id] = (options, session);
            if (spec.FeederLink is not null)
            {
                fleet._slowLinks[spec.Id] = new ShapedTransport(session, gateway.Clock);
            }

            PayloadHost payload = fleet.NewPayload(spec.Id);
            satellites.Add(new SatelliteNode(spec, payload, timeline, dice) { Index = satellites.Count });
        }

        uint[] enrolled = [.. scenario.Ships.Where(ship => ship.IsEnrolled).Select(ship => ship.Mmsi)];
        fleet._credentials = (await gateway.ShipKeys.EnrolAsync(enrolled, "scenario")).ToDictionary(issued => issued.Mmsi);
        fleet.Space = new Space(scenario, timeline, satellites, [.. scenario.Ships.Select(fleet.NewShip)], signature);
        await fleet.ReportPositionsAsync();
        return fleet;
    }

    /// <summary>Tells the gateway where the ships are, as a feed of AIS positions would.</summary>
    public Task ReportPositionsAsync()
    {
        Instant now = _gateway.Clock.GetCurrentInstant();
        return _gateway.Directory.SetPositionsAsync(
        [
            .. Space.Ships.Select(ship => new ShipPosition
            {
                Mmsi = ship.Spec.Mmsi, LatitudeDeg = ship.Position.LatitudeDeg, LongitudeDeg = ship.Position.LongitudeDeg, Time = now,
            }),
        ]);
    }

    /// <summary>Gives the feeder links the rates and delays of the scenario. Until then they have no limits.</summary>
    public void LimitFeeders()
    {
        foreach (SatelliteSpec spec in _scenario.Satellites)
        {
            _slowLinks.GetValueOrDefault(spec.Id)?.Reconnect(spec.FeederLink);
        }
    }

    /// <summary>Whether a feeder link with limits has something to deliver, or one of its ends something to send.</summary>
    public bool HasSlowFeederWork() => _slowLinks.Count > 0 && (_gateway.HasWork || Space.Satellites.Any(satellite =>
        _slowLinks.TryGetValue(satellite.Spec.Id, out ShapedTransport? link)
        && (link.NextDue <= _gateway.Clock.GetCurrentInstant() || satellite.Payload.HasFeederWork)));

    /// <summary>Lets a payload deal with its feeder link, and says whether it had anything to do.</summary>
    public bool StepFeeder(SatelliteNode satellite)
    {
        bool hasDelivered = _slowLinks.GetValueOrDefault(satellite.Spec.Id)?.Advance() == true;
        if (!satellite.Payload.HasFeederWork)
        {
            return hasDelivered;
        }

        satellite.Payload.StepFeeder();
        Space.Wake(satellite);
        return true;
    }

    /// <summary>Replaces a payload with a new one, which knows only what the old one had stored.</summary>
    public void Restart(SatelliteNode satellite)
    {
        satellite.Payload.Dispose();
        satellite.Station = NewPayload(satellite.Spec.Id);
        Space.Wake(satellite);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (SatelliteNode satellite in Space.Satellites)
        {
            await _feeders[satellite.Spec.Id].Session.DisposeAsync();
            satellite.Payload.Dispose();
        }

        _boardKey.Dispose();
    }

    private PayloadHost NewPayload(int id) =>
        new(_feeders[id].Options, _slowLinks.GetValueOrDefault(id) ?? (IFeederTransport)_feeders[id].Session, _gateway.Clock);

    private ShipNode NewShip(ShipSpec spec, int index)
    {
        var dice = new Dice(_scenario.Seed, Dice.Use.Station, spec.Mmsi);
        var options = new TerminalOptions(new StationId(spec.Mmsi))
        {
            Seed = dice.Seed(-1),
            SearchChannels = _boardChannels,
            NetworkProfile = TerminalProfile.Current,
            TrustedKey = _boardKey,
            Credentials = _credentials.GetValueOrDefault(spec.Mmsi),
            SendsLargeFiles = true,
            FirstTransactionId = (uint)(_scenario.Start.ToUnixTimeSeconds() - Slot.EpochUnixSeconds),
        };
        return new ShipNode(spec, new ShipTerminal(options), _scenario.Channel, dice) { Index = index };
    }
}
