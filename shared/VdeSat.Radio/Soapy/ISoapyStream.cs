namespace VdeSat.Radio.Soapy;

/// <summary>One stream of one channel, with SoapySDR's own results: a count of samples, or a <see cref="SoapyError"/>.</summary>
internal interface ISoapyStream : IDisposable
{
    double RateHz { get; }

    int Mtu { get; }

    bool HasHardwareTime { get; }

    long HardwareTimeNs { get; }

    /// <summary>Returns the frequency that the device chose.</summary>
    double Tune(double hz);

    void Activate();

    int Read(Span<Modem.Iq> samples, out StreamMarks marks, out long timeNs, int timeoutUs);

    int Write(ReadOnlySpan<Modem.Iq> samples, StreamMarks marks, long timeNs, int timeoutUs);

    /// <summary>The next event, without waiting for one.</summary>
    int ReadStatus();
}
