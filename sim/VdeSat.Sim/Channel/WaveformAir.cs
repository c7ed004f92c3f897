using System.Buffers;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Stations;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// The channel in samples. While a station has anyone above its horizon, its own receiver searches every window that it listens in,
/// whether or not a burst is there.
/// </summary>
internal sealed class WaveformAir(Scenario scenario, IEnumerable<Antenna> antennas, Timeline timeline, CpmSignature? signature) : Air(scenario)
{
    private readonly OrderedDictionary<Node, Radio> _radios =
        new(antennas.Select(antenna => KeyValuePair.Create(antenna.Node, new Radio(antenna, signature))));
    private readonly List<Radio> _listening = [];

    public override void Launch(AirBurst burst)
    {
        foreach (RadioPath path in burst.Sender.Paths)
        {
            _radios[path.Across(burst.Sender)].Antenna.Expect(burst, path, signature);
        }
    }

    public override void Deliver(Slot end, Action<Node> wake)
    {
        _listening.Clear();
        foreach ((Node node, Radio radio) in _radios)
        {
            radio.Windows.Clear();
            if (node.Paths.Count > 0 && node.Deafnesses == 0)
            {
                node.Station.Listen(end, radio.Windows);
            }

            if (radio.Windows.Count > 0)
            {
                _listening.Add(radio);
            }
        }

        // Receivers share nothing, and their results are handed over in a fixed order, so threads cannot change the outcome.
        if (_listening.Count > 1)
        {
            Parallel.ForEach(_listening, radio => radio.Search(timeline));
        }
        else
        {
            _listening.ForEach(radio => radio.Search(timeline));
        }

        foreach (Radio radio in _listening)
        {
            foreach (Reception reception in radio.Receptions)
            {
                Hand(radio.Antenna.Node, reception, radio.Antenna.Origin(reception.Window.Slot, reception.Payload));
                wake(radio.Antenna.Node);
            }
        }
    }

    private sealed class Radio(Antenna antenna, CpmSignature? signature)
    {
        private readonly SlotReceiver _receiver = new(signature);

        public Antenna Antenna => antenna;

        public List<ReceiveWindow> Windows { get; } = [];

        public List<Reception> Receptions { get; } = [];

        public void Search(Timeline timeline)
        {
            Receptions.Clear();
            foreach (ReceiveWindow window in Windows)
            {
                SampleSpan span = SlotReceiver.SpanFor(window.Link);
                long firstSample = (long)Math.Round(timeline.SecondsAt(window.Slot) * span.SampleRateHz) + span.FirstSample;
                Iq[] buffer = ArrayPool<Iq>.Shared.Rent(span.Count);
                antenna.Render(
                    buffer.AsSpan(0, span.Count), Band.Of(window.CarrierHz, Waveform.For(window.Link)), span.SampleRateHz, firstSample);
                _receiver.Receive(window, buffer.AsSpan(0, span.Count), Receptions);
                ArrayPool<Iq>.Shared.Return(buffer);
            }
        }
    }
}
