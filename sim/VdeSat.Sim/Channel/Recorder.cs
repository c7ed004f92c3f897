using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Stations;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>Saves as SigMF what one station's antenna hears on one 50 kHz channel, for a stretch of the run.</summary>
internal sealed class Recorder : IDisposable
{
    private const int BlockSlots = 15;

    private readonly Antenna _antenna;
    private readonly Timeline _timeline;
    private readonly CpmSignature? _signature;
    private readonly SigMfWriter _writer;
    private readonly Band _band;
    private readonly Slot _end;
    private readonly int _rateHz = SlotReceiver.SpanFor(LinkId.DownlinkSignalling).SampleRateHz;
    private readonly Iq[] _block;
    private Slot _next;

    public Recorder(string path, Antenna antenna, double carrierHz, Slot first, Slot end, Timeline timeline, CpmSignature? signature)
    {
        (_antenna, _next, _end, _timeline, _signature) = (antenna, first, end, timeline, signature);
        _band = Band.Of(carrierHz, Waveform.For(LinkId.DownlinkSignalling));
        _block = new Iq[(int)Math.Round(BlockSlots * Slot.Seconds * _rateHz)];
        _writer = new SigMfWriter(
            path, _rateHz, carrierHz, $"Simulated: the receiver of station {antenna.Node.Id}.", Timeline.TimeOf(first).ToDateTimeOffset());
    }

    public void Launch(AirBurst burst)
    {
        if (burst.PathTo(_antenna.Node) is { } path)
        {
            _antenna.Expect(burst, path, WaveformAir.Shape(burst.Transmission, _signature));
        }
    }

    /// <summary>Writes the block that ends where <paramref name="stepped"/> starts, once every burst that can reach into it has left.</summary>
    public void Advance(Slot stepped)
    {
        if (_next < _end && _next + BlockSlots <= stepped)
        {
            _antenna.Render(_block, _band, _rateHz, (long)Math.Round(_timeline.SecondsAt(_next) * _rateHz));

            // The noise is set 40 dB below full scale, where viewers and converters expect it.
            Span<float> parts = System.Runtime.InteropServices.MemoryMarshal.Cast<Iq, float>(_block.AsSpan());
            System.Numerics.Tensors.TensorPrimitives.Multiply(parts, (float)(0.01 / Math.Sqrt(_rateHz)), parts);
            _writer.Write(_block);
            _next += BlockSlots;
        }
    }

    public void Dispose() => _writer.Dispose();
}
