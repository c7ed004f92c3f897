using VdeSat.Codec;

namespace VdeSat.Flight.Image;

/// <summary>
/// Runs the flight core for three frames against a scripted ship: the board, a page, a downlink that needs a retry, and an uplink.
/// It is also the smallest example of a board port.
/// </summary>
internal sealed class SelfTest : IEventSink
{
    public const int Satellite = 1;

    private const int Frames = 3;

    // 2026-08-22T00:34:00Z. Slot numbers have long outgrown 32 bits, and the test must meet them at that size.
    private const long FirstFrame = 14_011_234;

    private readonly BulletinBoard _board = new() { Satellite = Satellite, StartSeconds = FirstFrame * 60 };
    private readonly ScriptedStore _store = new();
    private readonly ScriptedShip _ship;
    private readonly ChecksumTransmitter _transmitter;
    private readonly FlightCore _core;
    private readonly Submission _message;
    private readonly DopplerPoint[] _doppler;
    private bool _isAccepted;
    private bool _isPaged;
    private bool _isRetransmitted;
    private bool _isDelivered;
    private int _failedCheck;

    public SelfTest()
    {
        _ship = new ScriptedShip(_board);
        _transmitter = new ChecksumTransmitter(_ship);
        _core = new FlightCore(new() { Satellite = Satellite }, _store, _transmitter, this, _board.Start);
        _message = new Submission { Id = ScriptedStore.DownlinkId, Destination = ScriptedShip.Station, Length = Script.DownlinkBytes };
        _doppler = [new(_board.Start, 1500), new(_board.Start + (Frames * Slot.PerFrame), -3500)];
    }

    /// <summary>What went wrong, or null.</summary>
    public string? Fault =>
        Unless(_failedCheck == 0, "the core failed its check 0x" + Hex(_failedCheck))
        ?? Unless(_isAccepted, "the core refused a command")
        ?? Unless(_ship.HasBoard, "the ship did not get the bulletin board")
        ?? Unless(_isPaged, "the ship was not paged")
        ?? Unless(_isRetransmitted, "the lost fragment was not sent again")
        ?? Unless(_ship.HasDownlink, "the ship did not get the downlink message intact")
        ?? Unless(_isDelivered, "the downlink message was not reported delivered")
        ?? Unless(_store.HasUplink, "the uplink message was not stored intact")
        ?? Unless(_ship.IsUplinkAcknowledged, "the uplink message was not acknowledged");

    /// <summary>The line to print, which must be the same on every target.</summary>
    public string Verdict => Fault is string fault ? "SELFTEST FAILED: " + fault : "SELFTEST OK " + Hex(_transmitter.Checksum);

    public void Run()
    {
        _isAccepted = _core.StageBoard(_board.Bytes) == Reason.None
            && _core.SetDoppler(ScriptedShip.Station, 0, _doppler) == Reason.None
            && _core.Submit(_message) == Reason.None;
        Slot end = _board.Start + (Frames * Slot.PerFrame);
        for (Slot slot = _board.Start; slot < end; slot += 1)
        {
            _ship.Answer(_core, slot);
            _core.Step(slot);
        }
    }

    public void Report(FlightEvent flightEvent)
    {
        if (flightEvent.Code == EventCode.CheckFailed && _failedCheck == 0)
        {
            _failedCheck = flightEvent.Value;
        }

        _isPaged |= flightEvent.Code == EventCode.Paged;
        _isRetransmitted |= flightEvent.Code == EventCode.Retransmitted;
        _isDelivered |= flightEvent.Code == EventCode.Delivered && flightEvent.MessageId == ScriptedStore.DownlinkId;
    }

    private static string? Unless(bool holds, string fault) => holds ? null : fault;

    private static string Hex(int value)
    {
        char[] digits = new char[8];
        for (int i = 0; i < digits.Length; i++)
        {
            digits[i] = "0123456789ABCDEF"[(value >> (28 - (4 * i))) & 15];
        }

        return new string(digits);
    }
}
