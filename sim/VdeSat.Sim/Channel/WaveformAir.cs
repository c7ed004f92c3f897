using System.Buffers;
using System.Collections.Concurrent;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Stations;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// The channel in samples. While a station has anyone above its horizon, its own receiver searches every window that it listens in,
/// whether or not a burst is there.
/// </summary>
internal sealed class WaveformAir(Scenario scenario, IEnumerable<Antenna> antennas, Timeline timeline, CpmSignature? signature) : Air(scenario)
{
    // Left to itself, the pool keeps adding threads to a loop as long as a fleet's.
    private static readonly ParallelOptions OneThreadForEachCore = new() { MaxDegreeOfParallelism = Environment.ProcessorCount };

    private readonly OrderedDictionary<Node, Radio> _radios =
        new(antennas.Select(antenna => KeyValuePair.Create(antenna.Node, new Radio(antenna))));
    private readonly List<Radio> _listening = [];

    // A receiver keeps nothing between windows, so one for each thread serves a fleet, and its tables stay in the cache.
    private readonly ConcurrentBag<SlotReceiver> _receivers = [];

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
            Parallel.ForEach(_listening, OneThreadForEachCore, Search);
        }
        else
        {
            _listening.ForEach(Search);
        }

        foreach (Radio radio in _listening)
        {
            radio.ReportInterference();
            foreach (Reception reception in radio.Receptions)
            {
                Hand(radio.Antenna.Node, reception, radio.Antenna.Origin(reception.Window.Slot, reception.Payload));
                wake(radio.Antenna.Node);
            }
        }
    }

    private void Search(Radio radio)
    {
        SlotReceiver receiver = _receivers.TryTake(out SlotReceiver? idle) ? idle : new(signature);
        radio.Search(receiver, timeline);
        _receivers.Add(receiver);
    }

    private sealed class Radio(Antenna antenna)
    {
        private readonly InterferenceWatch _interference = new();

        public Antenna Antenna => antenna;

        public List<ReceiveWindow> Windows { get; } = [];

        public List<Reception> Receptions { get; } = [];

        public void ReportInterference()
        {
            foreach (ReceiveWindow window in Windows)
            {
                if (_interference.TakeReport(window) is { } report)
                {
                    antenna.Node.Station.NoteInterference(report);
                }
            }
        }

        public void Search(SlotReceiver receiver, Timeline timeline)
        {
            Receptions.Clear();
            foreach (ReceiveWindow window in Windows)
            {
                SampleSpan span = SlotReceiver.SpanFor(window.Link);
                long firstSample = (long)Math.Round(timeline.SecondsAt(window.Slot) * span.SampleRateHz) + span.FirstSample;
                Iq[] buffer = ArrayPool<Iq>.Shared.Rent(span.Count);
                antenna.Render(
                    buffer.AsSpan(0, span.Count), Band.Of(window.CarrierHz, Waveform.For(window.Link)), span.SampleRateHz, firstSample);
                receiver.Receive(window, buffer.AsSpan(0, span.Count), Receptions, _interference);
                ArrayPool<Iq>.Shared.Return(buffer);
            }
        }
    }
}
