using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Stations;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>A burst on its way.</summary>
internal sealed class AirBurst
{
    // Table 56: the budget's power fills 42 kHz, and the mask lets a wider link have more in proportion.
    private const double BudgetBandwidthHz = 42_000;

    private readonly double _gainDb;
    private readonly long _cell;
    private WeakReference<Lazy<Burst>>? _shaped;

    /// <param name="sender">Who sends it.</param>
    /// <param name="transmission">What is sent.</param>
    /// <param name="place">Its place among the sender's bursts of one slot, of which there is at most one for each channel pair.</param>
    /// <param name="timeline">The run's.</param>
    public AirBurst(Node sender, Transmission transmission, int place, Timeline timeline)
    {
        (Sender, Transmission, SlotInRun) = (sender, transmission, transmission.Slot - timeline.First);

        // An MMSI has 30 bits.
        Number = (SlotInRun << 34) + (sender.Id << 4) + place + 1;
        Waveform = Waveform.For(transmission.Link);
        IsDownlink = sender is SatelliteNode;
        StartS = timeline.SecondsAt(transmission.Slot) - (IsDownlink ? StationTiming.SatelliteAdvanceS : 0);
        EndS = StartS + Waveform.DurationS;
        Band = Band.Of(transmission.CarrierHz, Waveform);
        _gainDb = transmission.PowerDb + (IsDownlink ? Decibels.From(Band.WidthHz / BudgetBandwidthHz) : 0);
        _cell = RadioPath.CellAt((StartS + EndS) / 2);
    }

    /// <summary>Unique, and rising with time and then with the sender. It does not depend on the order of work.</summary>
    public long Number { get; }

    public Node Sender { get; }

    public Transmission Transmission { get; }

    /// <summary>Its first slot, counted from the run's.</summary>
    public long SlotInRun { get; }

    public Waveform Waveform { get; }

    public bool IsDownlink { get; }

    /// <summary>When it leaves the sender.</summary>
    public double StartS { get; }

    public double EndS { get; }

    public Band Band { get; }

    /// <summary>Its power as a share of that in the link budget.</summary>
    public double Gain => Decibels.ToRatio(_gainDb);

    /// <summary>Whether a ship sent it on the RAC, which its bytes do not always tell.</summary>
    public bool IsRandomAccess { get; set; }

    public ReceiveWindow Window => new(Transmission.Slot, Transmission.CarrierHz, Transmission.Link);

    /// <summary>The slot after its last.</summary>
    public Slot End => Transmission.Slot + Waveform.Slots;

    /// <summary>Whether any station decoded it.</summary>
    public bool WasHeard { get; private set; }

    public void MarkHeard()
    {
        // Thousands of ships hear one burst, on two cores that would otherwise fight over the write.
        if (!WasHeard)
        {
            WasHeard = true;
        }
    }

    /// <summary>Its chips, made once for all the antennas that expect it, and kept only while one of them does.</summary>
    public Lazy<Burst> Shape(CpmSignature? signature)
    {
        if (_shaped is null || !_shaped.TryGetTarget(out Lazy<Burst>? shaped))
        {
            shaped = new(() => new Transmitter(signature).Modulate(Transmission.Link, Transmission.Payload, Transmission.Gold));
            _shaped = new(shaped);
        }

        return shaped;
    }

    public RadioPath? PathTo(Node receiver) => (Sender, receiver) switch
    {
        (SatelliteNode satellite, ShipNode ship) => ship.PathTo(satellite),
        (ShipNode ship, SatelliteNode satellite) => ship.PathTo(satellite),
        _ => null,
    };

    public ref readonly PathState StateOf(RadioPath path) => ref path.In(_cell);

    /// <summary>Its mean strength at the far end of a path, before fast fading and interference.</summary>
    public double Cn0DbHz(in PathState path) => _gainDb + (IsDownlink ? path.DownlinkCn0DbHz : path.UplinkCn0DbHz);

    /// <summary>The offset that a receiver finds, given the Doppler shift.</summary>
    public double OffsetHz(Node receiver, double dopplerHz) =>
        dopplerHz + Transmission.ShiftHz + ((Sender.ClockError - receiver.ClockError) * Transmission.CarrierHz);
}

/// <summary>A stretch of spectrum, taken as evenly filled.</summary>
internal readonly record struct Band(double CentreHz, double WidthHz)
{
    public static Band Of(double carrierHz, Waveform waveform) => new(carrierHz, waveform.ChipRateHz * (1 + waveform.RollOff));

    /// <summary>The share of this band's power that falls within another.</summary>
    public double ShareIn(Band other) =>
        Math.Clamp(((WidthHz + other.WidthHz) / 2) - Math.Abs(CentreHz - other.CentreHz), 0, Math.Min(WidthHz, other.WidthHz)) / WidthHz;
}
