using NodaTime;
using VdeSat.Codec;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Hil.Rig;

/// <summary>
/// Stands between a station and its radio: logs what it hears, and swaps its bursts for a test pattern's when the script has one.
/// To the station, a pattern is a fade.
/// </summary>
internal sealed class RigStation(IStation station, RigAgent agent, PassModel pass, StationRole role) : IStation
{
    private readonly LinkUse _sends = role == StationRole.Satellite ? LinkUse.Downlink : LinkUse.Uplink;

    public Slot NextStep => default;

    public void Step(Slot slot, List<Transmission> bursts)
    {
        RigScript script = agent.Script;
        if (station.NextStep <= slot)
        {
            station.Step(slot, bursts);
        }

        for (int i = bursts.Count - 1; i >= 0; i--)
        {
            if (script.PatternAt(slot, Waveform.For(bursts[i].Link).Slots) is not null)
            {
                bursts.RemoveAt(i);
            }
        }

        TestPattern? pattern = script.PatternAt(slot);
        foreach (PatternBurst burst in pattern?.Bursts ?? [])
        {
            Waveform waveform = Waveform.For(new LinkId(burst.Link));
            if (waveform.Use == _sends && pattern!.Starts(burst, slot.Index))
            {
                bursts.Add(new Transmission(slot, CarrierHz(waveform), waveform.Link, TestPattern.Payload(slot, waveform)));
            }
        }
    }

    public void Listen(Slot end, List<ReceiveWindow> windows)
    {
        if (agent.Script.PatternAt(end - 1) is not TestPattern pattern)
        {
            station.Listen(end, windows);
            return;
        }

        foreach (PatternBurst burst in pattern.Bursts)
        {
            Waveform waveform = Waveform.For(new LinkId(burst.Link));
            if (waveform.Use != _sends && pattern.Starts(burst, end.Index - waveform.Slots))
            {
                windows.Add(new ReceiveWindow(end - waveform.Slots, CarrierHz(waveform), waveform.Link));
            }
        }
    }

    public void NoteInterference(InterferenceReport report) => station.NoteInterference(report);

    public void Receive(in Reception burst)
    {
        (Slot slot, _, LinkId link) = burst.Window;
        Waveform waveform = Waveform.For(link);
        bool inPattern = agent.Script.PatternAt(slot) is not null;
        double dueS =
            pass.At(Instant.FromUnixTimeTicks(slot.UnixTicks)).DelaySeconds - (role == StationRole.Ship ? StationTiming.SatelliteAdvanceS : 0);
        agent.Log(new RigEvent(slot.Index)
        {
            Heard = new HeardBurst(
                slot.Index,
                link.Value,
                burst.Payload[0],
                inPattern && burst.Payload.AsSpan().SequenceEqual(TestPattern.Payload(slot, waveform)),
                burst.EsN0Db + (10 * Math.Log10(waveform.SymbolRateHz)),
                burst.FrequencyOffsetHz,
                (burst.DelayS - dueS) * 1e6),
        });
        if (!inPattern)
        {
            station.Receive(burst);
        }
    }

    private static double CarrierHz(Waveform waveform) => waveform.Use == LinkUse.Downlink ? Tuner.DownlinkHz : Tuner.UplinkHz;
}
