using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>
/// Notices that a stream without timestamps has lost time without saying so. A thread that was held up catches up at once, but after a
/// loss every buffer is late by the same amount.
/// </summary>
internal sealed class SlipWatch(double rateHz)
{
    private const double MaxCrystalError = 300e-6;
    private const int FewestBuffers = 8;

    // A busy host makes many buffers in a row a little late, so a small slip has to last longer to be believed.
    private static readonly (double LateNs, double ForNs)[] Limits = [(10e6, 0.4e9), (1.5e6, 3e9)];

    private readonly (long SinceNs, int Buffers)[] _late = new (long, int)[Limits.Length];
    private (long AtNs, double LagNs)? _least;

    /// <summary>Takes the count after each buffer, and says whether it has slipped since the last time that it did.</summary>
    public bool HasSlipped(long count, long nowNs)
    {
        double lagNs = nowNs - (count * (UtcClock.Second / rateHz));
        double leastNs = _least is { } least ? Math.Min(lagNs, least.LagNs + ((nowNs - least.AtNs) * MaxCrystalError)) : lagNs;
        _least = (nowNs, leastNs);
        for (int i = 0; i < Limits.Length; i++)
        {
            long sinceNs = _late[i].Buffers > 0 ? _late[i].SinceNs : nowNs;
            _late[i] = (sinceNs, lagNs - leastNs > Limits[i].LateNs ? _late[i].Buffers + 1 : 0);
            if (_late[i].Buffers >= FewestBuffers && nowNs - sinceNs > Limits[i].ForNs)
            {
                Reset();
                return true;
            }
        }

        return false;
    }

    public void Reset()
    {
        _least = null;
        Array.Clear(_late);
    }
}
