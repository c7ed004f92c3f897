using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Stations;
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
    private readonly int _rateHz = SlotReceiver.SpanFor(LinkId.DownlinkSignalling).SampleRateHz;
    private readonly Iq[] _block;

    // In samples from the run's first slot.
    private readonly long _end;
    private long _next;

    /// <summary>It starts at the sample nearest to the start of <paramref name="span"/>, and the metadata has that sample's time.</summary>
    public Recorder(string path, Antenna antenna, double carrierHz, Interval span, Timeline timeline, CpmSignature? signature)
    {
        (_antenna, _timeline, _signature) = (antenna, timeline, signature);
        _next = SampleAt((span.Start - timeline.TimeAt(0)).TotalSeconds);
        _end = _next + SampleAt(span.Duration.TotalSeconds);
        _band = Band.Of(carrierHz, Waveform.For(LinkId.DownlinkSignalling));
        _block = new Iq[SampleAt(BlockSlots * Slot.Seconds)];
        _writer = new SigMfWriter(
            path, _rateHz, carrierHz, $"Simulated: the receiver of station {antenna.Node.Id}.",
            timeline.TimeAt((double)_next / _rateHz).ToDateTimeOffset());
    }

    public void Launch(AirBurst burst)
    {
        if (_next < _end && SampleAt(burst.EndS + Slot.Seconds) > _next && burst.PathTo(_antenna.Node) is { } path)
        {
            _antenna.Expect(burst, path, _signature);
        }
    }

    /// <summary>Whether every burst that can reach into the next block has been sent, once a slot has been played.</summary>
    public bool IsDue(Slot played) => _next < _end && _next + _block.Length <= SampleAt(_timeline.SecondsAt(played));

    public void WriteBlock()
    {
        Span<Iq> block = _block.AsSpan(0, (int)Math.Min(_block.Length, _end - _next));
        _antenna.Render(block, _band, _rateHz, _next);

        // The noise is set 40 dB below full scale, where viewers and converters expect it.
        Span<float> parts = MemoryMarshal.Cast<Iq, float>(block);
        TensorPrimitives.Multiply(parts, (float)(0.01 / Math.Sqrt(_rateHz)), parts);
        _writer.Write(block);
        _next += block.Length;
    }

    /// <summary>Writes what is left at the end of the run.</summary>
    public void Finish()
    {
        while (_next < _end)
        {
            WriteBlock();
        }
    }

    public void Dispose() => _writer.Dispose();

    private long SampleAt(double seconds) => (long)Math.Round(seconds * _rateHz);
}
