using VdeSat.Codec;

namespace VdeSat.Radio.Stations;

/// <summary>
/// Stands between a station and its radio, and converts the masks of types 13 and 29 to and from another maker's bit order and
/// sense. The link layer so knows one form of them only.
/// </summary>
public sealed class MaskConverter(IStation station, Readings readings) : IStation
{
    public Slot NextStep => station.NextStep;

    public void Step(Slot slot, List<Transmission> bursts)
    {
        int first = bursts.Count;
        station.Step(slot, bursts);
        for (int i = first; i < bursts.Count; i++)
        {
            bursts[i] = bursts[i] with { Payload = Convert(bursts[i].Link, bursts[i].Payload) };
        }
    }

    public void Listen(Slot end, List<ReceiveWindow> windows) => station.Listen(end, windows);

    public void Receive(in Reception burst) => station.Receive(burst with { Payload = Convert(burst.Window.Link, burst.Payload) });

    public void NoteInterference(InterferenceReport report) => station.NoteInterference(report);

    // An ASM burst holds no messages of Annex 5, whatever its first byte.
    private byte[] Convert(LinkId link, byte[] payload) =>
        Waveform.Find(link) is { Use: LinkUse.Uplink or LinkUse.Downlink } ? readings.WithMasksConverted(payload) : payload;
}
