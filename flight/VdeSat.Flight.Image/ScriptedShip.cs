using System;
using VdeSat.Codec;

namespace VdeSat.Flight.Image;

/// <summary>
/// Just enough of a terminal for the self-test. It answers a page, loses the first fragment that it is sent, and once it has the
/// whole message, sends one of its own.
/// </summary>
internal sealed class ScriptedShip : IWindowSink
{
    private const int Capabilities = 0x10;

    // So strong that one loss does not change the link, and with it the size of the fragments.
    private const double DownlinkCn0DbHz = 60;
    private const double UplinkCn0DbHz = 55;

    private readonly BulletinBoard _board;
    private readonly BulletinBoard _heard = new();
    private readonly SlotMap _map = new();
    private readonly byte[] _payload = new byte[Waveform.For(new LinkId(24)).PayloadBytes];
    private int _boardFragments;
    private int _downlinkBytes;
    private int _fragmentsThisSubframe;
    private int _lostMasks;
    private int _uplinkSession;
    private int _uplinkOffset;
    private int _uplinkNumber;
    private bool _hasLostOne;
    private bool _owesResponse;
    private bool _owesAck;
    private bool _hasRequested;
    private LinkId _dataLink;
    private Slot _window;
    private Waveform? _windowWaveform;

    public ScriptedShip(BulletinBoard board)
    {
        _board = board;
        _map.Load(board);
    }

    public static StationId Station => new(257_000_001);

    public bool HasBoard => _boardFragments == (1 << BulletinBoard.Fragments) - 1
        && Crc.Crc32(_heard.Bytes, 0, BulletinBoard.Length) == Crc.Crc32(_board.Bytes, 0, BulletinBoard.Length);

    public bool HasDownlink => _downlinkBytes == Script.DownlinkBytes;

    public bool IsUplinkAcknowledged { get; private set; }

    private bool OwesRequest => HasDownlink && !_hasRequested;

    private bool OwesFragment => _uplinkSession != 0 && _uplinkOffset < Script.UplinkBytes;

    public void Hear(OutgoingBurst burst, byte[] payload)
    {
        for (MessageReader reader = new(payload, burst.Length); reader.Next();)
        {
            int at = reader.Offset;
            switch (reader.Type)
            {
                case >= MessageType.BoardNetwork and <= MessageType.BoardSignatureS:
                    _heard.ReadFragment(payload, at);
                    _boardFragments |= 1 << ((int)reader.Type - 1);
                    break;
                case MessageType.Paging:
                    _owesResponse |= Paging.Station(payload, at, 0) == Station;
                    break;
                case MessageType.ResourceAllocation:
                    ResourceAllocation entry = ResourceAllocation.Read(payload, at, 0);
                    _uplinkSession = Waveform.Find(entry.Link) is { Use: LinkUse.Uplink } ? entry.Session : _uplinkSession;
                    break;
                case MessageType.UplinkAck:
                    IsUplinkAcknowledged |= _uplinkOffset == Script.UplinkBytes && !UplinkAck.IsNack(payload, at, 0);
                    break;
                case >= MessageType.StartFragment and <= MessageType.EndFragment:
                    _dataLink = burst.Link;
                    Take(Fragment.Read(payload, at), payload, at + Fragment.HeaderLength, burst.Length - Fragment.HeaderLength);
                    break;
            }
        }
    }

    /// <summary>Sends what it owes in the window, if any, that closes as a slot opens.</summary>
    public void Answer(FlightCore core, Slot slot)
    {
        _windowWaveform = null;
        if (_owesResponse || _owesAck || OwesRequest || OwesFragment)
        {
            core.Listen(slot, this);
        }

        PairMap pair = _map.Pair(0);
        if (_windowWaveform is Waveform waveform && Compose(pair.FunctionOf(pair.SpanAt(_window.InFrame)), waveform) > 0)
        {
            core.Receive(_window, pair.UplinkHz, waveform.Link, _payload, CqiAt(UplinkCn0DbHz, waveform));
        }
    }

    public void Expect(Slot slot, int carrierHz, LinkId link)
    {
        if (carrierHz == _map.Pair(0).UplinkHz)
        {
            _window = slot;
            _windowWaveform = Waveform.For(link);
        }
    }

    private static int CqiAt(double cn0DbHz, Waveform waveform) =>
        Cqi.FromSinrDb(cn0DbHz - waveform.ThresholdCn0DbHz + waveform.ThresholdEsN0Db);

    private void Take(Fragment fragment, byte[] payload, int at, int fullBytes)
    {
        if (!_hasLostOne)
        {
            _hasLostOne = true;
            _lostMasks |= 1 << _fragmentsThisSubframe;
        }
        else if (!HasDownlink && Script.Matches(fragment.Number * fullBytes, payload, at, fragment.DataLength))
        {
            _downlinkBytes += fragment.DataLength;
        }

        _fragmentsThisSubframe++;
        _owesAck = true;
    }

    /// <summary>Writes the message for a window and gives its length, or 0 if there is nothing to say there.</summary>
    private int Compose(SlotFunction function, Waveform waveform)
    {
        Array.Clear(_payload, 0, _payload.Length);
        int cqi = CqiAt(DownlinkCn0DbHz, Waveform.For(LinkId.DownlinkSignalling));
        if (function == SlotFunction.Rac && _owesResponse)
        {
            _owesResponse = false;
            return new PagingResponse { Station = Station, Capabilities = Capabilities, Cqi = cqi }.Write(_payload, 0);
        }

        if (function == SlotFunction.Rac && OwesRequest)
        {
            _hasRequested = true;
            return new ResourceRequest { Station = Station, Satellite = SelfTest.Satellite, Capabilities = Capabilities, Cqi = cqi }
                .Write(_payload, 0);
        }

        return function == SlotFunction.Dsch && _owesAck
            ? WriteAck()
            : function == SlotFunction.Data && OwesFragment ? WriteFragment(waveform) : 0;
    }

    private int WriteAck()
    {
        var ack = new DownlinkAck
        {
            Satellite = SelfTest.Satellite,
            Station = Station,
            Cqi = CqiAt(DownlinkCn0DbHz, Waveform.For(_dataLink)),
            Mask0 = (_lostMasks >> 16) & 0xFF,
            Mask1 = (_lostMasks >> 8) & 0xFF,
            Mask2 = _lostMasks & 0xFF,
        };
        _lostMasks <<= 8;
        _fragmentsThisSubframe = 0;
        _owesAck = false;
        return ack.Write(_payload, 0);
    }

    private int WriteFragment(Waveform waveform)
    {
        int left = Script.UplinkBytes - _uplinkOffset;
        int room = waveform.PayloadBytes - Fragment.HeaderLength;
        var fragment = new Fragment
        {
            Type = _uplinkNumber == 0 ? MessageType.StartFragment : left <= room ? MessageType.EndFragment : MessageType.ContinuationFragment,
            Source = Station,
            Satellite = SelfTest.Satellite,
            Session = _uplinkSession,
            Destination = StationId.Shore,
            Number = _uplinkNumber++,
            DataLength = left < room ? left : room,
        };
        Script.Fill(_uplinkOffset, _payload, Fragment.HeaderLength, fragment.DataLength);
        _uplinkOffset += fragment.DataLength;
        return fragment.Write(_payload, 0);
    }
}
