using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Loopback;

/// <summary>Steps a station, and hands it each burst that falls in a window that it listens to.</summary>
/// <param name="station">The station.</param>
/// <param name="cn0DbHz">The quality at which it hears everything.</param>
internal sealed class PacketDriver(IStation station, double cn0DbHz)
{
    /// <summary>Stations exchange their bursts this often, so each steps this far ahead of what it hears.</summary>
    public const int TurnSlots = 6;

    private const int MostOnAir = 1024;
    private const double PathDelayS = 0.002;

    private readonly List<Transmission> _onAir = [];
    private readonly List<ReceiveWindow> _windows = [];

    /// <summary>The last slot stepped.</summary>
    public Slot Now { get; private set; }

    public void Hear(Transmission burst)
    {
        if (_onAir.Count < MostOnAir && burst.Slot <= Now + Slot.PerFrame)
        {
            _onAir.Add(burst);
        }
    }

    /// <summary>Steps through a slot, and gives the bursts sent. Any gap of more than a turn is skipped.</summary>
    public List<Transmission> Advance(Slot through)
    {
        var sent = new List<Transmission>();
        for (Slot slot = through - Math.Clamp(through - Now, 0, TurnSlots) + 1; slot <= through; slot += 1)
        {
            Deliver(slot - TurnSlots);
            if (slot >= station.NextStep)
            {
                station.Step(slot, sent);
            }

            Now = slot;
        }

        return sent;
    }

    private void Deliver(Slot end)
    {
        _windows.Clear();
        if (_onAir.Exists(burst => End(burst) == end))
        {
            station.Listen(end, _windows);
        }

        foreach (Transmission burst in _onAir)
        {
            var window = new ReceiveWindow(burst.Slot, burst.CarrierHz, burst.Link);
            if (_windows.Contains(window))
            {
                double esN0Db = cn0DbHz - (10 * Math.Log10(Waveform.For(burst.Link).SymbolRateHz));
                station.Receive(new Reception(window, burst.Payload, esN0Db, 0, PathDelayS, burst.Gold));
            }
        }

        _onAir.RemoveAll(burst => End(burst) <= end);
    }

    private static Slot End(Transmission burst) => burst.Slot + Waveform.For(burst.Link).Slots;
}
