using VdeSat.Modem;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Radio.Tests.Soapy;

/// <summary>A stream that answers as a given driver does, and the clock that its calls move on.</summary>
internal sealed class ScriptedStream : ISoapyStream, ITimeSource
{
    public double RateHz { get; init; } = 1e6;

    public int Mtu { get; init; } = 100;

    public bool HasHardwareTime { get; init; } = true;

    public long HardwareTimeNs => SteadyNs;

    public long SteadyNs { get; set; }

    public long UtcNs => SteadyNs;

    public Queue<(int Result, long? TimeNs)> Reads { get; } = [];

    public Queue<int> Statuses { get; } = [];

    public int StatusCalls { get; private set; }

    /// <summary>The result of a write of so many samples.</summary>
    public Func<int, int> Takes { get; set; } = count => count;

    public List<(int Count, StreamMarks Marks, long TimeNs, float First)> Writes { get; } = [];

    public double Tune(double hz) => Math.Round(hz / 1000) * 1000;

    public void Activate()
    {
    }

    public int Read(Span<Iq> samples, out StreamMarks marks, out long timeNs, int timeoutUs)
    {
        (int result, long? stamp) = Reads.Count > 0 ? Reads.Dequeue() : (SoapyError.Timeout, null);
        (marks, timeNs) = (stamp is null ? StreamMarks.None : StreamMarks.HasTime, stamp ?? 0);
        SteadyNs += result == SoapyError.Timeout ? timeoutUs * 1000L : 0;
        return result;
    }

    public int Write(ReadOnlySpan<Iq> samples, StreamMarks marks, long timeNs, int timeoutUs)
    {
        int result = Takes(samples.Length);
        SteadyNs += result == SoapyError.Timeout ? timeoutUs * 1000L : 0;
        if (result > 0)
        {
            Writes.Add((result, marks, timeNs, samples[0].I));
        }

        return result;
    }

    public int ReadStatus()
    {
        StatusCalls++;
        return Statuses.Count > 0 ? Statuses.Dequeue() : SoapyError.Timeout;
    }

    TimeStatus ITimeSource.ReadStatus() => default;

    public void Dispose()
    {
    }
}
