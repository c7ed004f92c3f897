using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>Short messages from the ship (Annex 5 §3.13.8 and §3.13.10). Type 34 names no message, so they go one at a time.</summary>
internal sealed class ShortSender(TerminalOptions options, Transceiver radio, Sky sky, Outbox outbox, RandomAccess rac)
{
    private const int MaxTransmissions = 12;

    private readonly Backoff _backoff = new();
    private OutboxItem? _current;
    private RacMessage? _queued;
    private (StationId Destination, byte Data, long FreeAt) _last;

    public long NextStep { get; private set; } = PairMap.Never;

    public bool AwaitsSatellite { get; private set; }

    /// <summary>Takes the ship's entry in a type 34.</summary>
    public void Acknowledge(SatelliteTrack satellite, bool isRefused)
    {
        if (!isRefused && _current is { IsFinished: false, IsEndSent: true } item)
        {
            item.Satellite = satellite.Id;
            _current = null;
            _backoff.Reset();
            rac.Remove(message => message == _queued);
            outbox.Accept(item);
        }
    }

    public void Step()
    {
        NextStep = PairMap.Never;
        AwaitsSatellite = false;
        if (_current is { IsFinished: true })
        {
            _current = null;
            rac.Remove(message => message == _queued);
        }

        _current ??= outbox.First(item => !item.IsFile && !item.IsAccepted);
        if (_current is not { } item)
        {
            return;
        }

        // The satellite would take a new message that equals the last for a repeat of it.
        bool equalsLast = item.Message.Service == UplinkService.AcknowledgedShort && !item.IsEndSent
            && item.Message.Destination == _last.Destination && item.Bytes[0] == _last.Data;
        long from = Math.Max(_backoff.Until, equalsLast ? _last.FreeAt : 0);
        NextStep = radio.Now < from ? from : radio.Now + LinkRules.SubframeSlots;
        if (radio.Now < from || rac.Holds(_queued))
        {
            return;
        }

        if (item.Stalls >= MaxTransmissions)
        {
            outbox.Finish(item, MessageStage.Failed, Hindrance.NoAnswer);
        }
        else if (sky.Choose(radio.Now) is not { } satellite)
        {
            AwaitsSatellite = true;
            NextStep = PairMap.Never;
        }
        else if (!rac.Permits(satellite, MessageType.UplinkShort))
        {
            item.Hindrance = item.IsEndSent ? item.Hindrance : Hindrance.AccessLimit;
        }
        else
        {
            Queue(item, satellite);
        }
    }

    private void Queue(OutboxItem item, SatelliteTrack satellite)
    {
        _queued = new(satellite, radio.Now) { Sent = () => NoteSent(item, satellite) };
        if (item.Message.Service == UplinkService.Preset)
        {
            PresetMessage.Write(_queued.Payload, 0, item.Message.Preset, options.Station, item.Bytes);
        }
        else
        {
            new UplinkShortMessage
            {
                Type = item.Message.Service == UplinkService.AcknowledgedShort
                    ? MessageType.UplinkShortAcknowledged
                    : MessageType.UplinkShort,
                Station = options.Station,
                Destination = item.Message.Destination,
                Data = item.Bytes[0],
            }.Write(_queued.Payload, 0);
        }

        rac.Add(_queued);
    }

    private void NoteSent(OutboxItem item, SatelliteTrack satellite)
    {
        item.Satellite = satellite.Id;
        NextStep = radio.Now + 1;
        if (item.Message.Service != UplinkService.AcknowledgedShort)
        {
            outbox.Finish(item, MessageStage.Sent);
            return;
        }

        _backoff.NoteTry(satellite, radio.Now);
        _last = (item.Message.Destination, item.Bytes[0], radio.Now + LinkRules.ShortRepeatSlots + LinkRules.SubframeSlots);
        item.Hindrance = Hindrance.NoAnswer;
        item.IsEndSent = true;
        outbox.Report(item, item.Stalls++ == 0 ? MessageStage.Requested : MessageStage.Retransmitted);
    }
}
