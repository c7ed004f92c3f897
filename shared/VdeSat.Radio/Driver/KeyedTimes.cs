using VdeSat.Modem;

namespace VdeSat.Radio.Driver;

/// <summary>When the station's latest bursts were on the air, which is when a half-duplex receiver hears nothing.</summary>
internal sealed class KeyedTimes
{
    // More than the one-slot bursts that fit in the longest window and the transmit lead.
    private readonly (long FromNs, long ToNs)[] _spans = new (long, long)[256];
    private readonly Lock _gate = new();
    private int _next;

    public void Add(long fromNs, long toNs)
    {
        lock (_gate)
        {
            _spans[_next] = (fromNs, toNs);
            _next = (_next + 1) % _spans.Length;
        }
    }

    public void Mute(Span<Iq> samples, long firstNs, double rateHz)
    {
        lock (_gate)
        {
            foreach ((long fromNs, long toNs) in _spans)
            {
                int from = (int)Math.Clamp((fromNs - firstNs) * rateHz / 1e9, 0, samples.Length);
                int to = (int)Math.Clamp((toNs - firstNs) * rateHz / 1e9, from, samples.Length);
                samples[from..to].Clear();
            }
        }
    }
}
