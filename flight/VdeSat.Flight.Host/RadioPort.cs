using VdeSat.Codec;
using VdeSat.Flight.Control;
using VdeSat.Radio.Stations;

namespace VdeSat.Flight.Host;

/// <summary>Passes the flight core's bursts and windows to the lists of a station's driver.</summary>
internal sealed class RadioPort(GoldCode gold, Supervisor supervisor) : IBurstSink, IWindowSink
{
    public List<Transmission> Bursts { get; set; } = [];

    public List<ReceiveWindow> Windows { get; set; } = [];

    public long BurstsSent { get; private set; }

    public long BurstsReceived { get; set; }

    public void Send(OutgoingBurst burst, byte[] payload)
    {
        BurstsSent++;
        supervisor.NoteBurst(burst.Slot.Index, Waveform.For(burst.Link).Slots);
        Bursts.Add(new Transmission(burst.Slot, burst.CarrierHz, burst.Link, payload[..burst.Length])
        {
            Gold = gold,
            ShiftHz = burst.ShiftHz,
            ShiftRateHzPerS = burst.ShiftRateHzPerS,
            IsRetransmission = burst.IsRetransmission,
        });
    }

    public void Expect(Slot slot, int carrierHz, LinkId link) => Windows.Add(new ReceiveWindow(slot, carrierHz, link));
}
