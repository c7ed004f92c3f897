using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>Short messages to the ship (Annex 5 §3.13.7 and §3.13.9). They bear no number, so a repeat is known by its bytes.</summary>
internal sealed class ShortReceiver(TerminalOptions options, RandomAccess rac, Action<ReceivedMessage> deliver)
{
    private const int MaxRecent = 64;

    private readonly List<(int Crc, long Slot)> _recent = [];

    public void Receive(SatelliteTrack satellite, long slot, long ascEnd, byte[] payload, int at)
    {
        DownlinkShortMessage message = DownlinkShortMessage.Read(payload, at);
        bool wantsAck = message.Type == MessageType.DownlinkShortAcknowledged && !message.Station.IsBroadcast;

        // The satellite's ID is left out, so that a warning heard from two satellites is one warning.
        int crc = Crc.Crc32(payload, at + 4, DownlinkShortMessage.HeaderLength - 4 + message.DataLength);
        _recent.RemoveAll(old => slot - old.Slot >= LinkRules.ShortRepeatSlots);
        bool isRepeat = wantsAck
            ? satellite.LastShort.Crc == crc && slot - satellite.LastShort.Slot < LinkRules.ShortRepeatSlots
            : _recent.RemoveAll(old => old.Crc == crc) > 0;
        if (!isRepeat)
        {
            byte[] data = payload.AsSpan(at + DownlinkShortMessage.HeaderLength, message.DataLength).ToArray();
            Slot end = new(slot + PairMap.DownlinkSignallingSlots);
            deliver(new(message.Source, data, satellite.Id, end) { IsShort = true, IsBroadcast = message.Station.IsBroadcast });
        }

        if (wantsAck)
        {
            // Type 29 rather than 22, because it names the satellite.
            satellite.LastShort = (crc, slot);
            RacMessage answer = new(satellite, ascEnd);
            new DownlinkAck { Satellite = satellite.Id, Station = options.Station, Cqi = satellite.AscCqi }.Write(answer.Payload, 0);
            rac.Add(answer);
        }
        else if (_recent.Count < MaxRecent)
        {
            _recent.Add((crc, slot));
        }
    }
}
