using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>What a test rig does to a station's samples, so that a cable behaves like a path from orbit.</summary>
public interface IRigChannel
{
    /// <summary>How long before and after each burst the transmitter stays on, to carry the channel's noise.</summary>
    double NoiseGuardS { get; }

    /// <summary>The path that a burst takes.</summary>
    BurstPath Trace(Transmission burst);

    /// <summary>Fades the mixed bursts and adds noise.</summary>
    void Impair(Span<Iq> samples, long utcNs, double rateHz);

    /// <summary>Sees the received samples, on the thread that reads them.</summary>
    void Received(ReadOnlySpan<Iq> samples, long first, long utcNs, IRadioStream stream);
}

/// <summary>A path at the start of a burst.</summary>
/// <param name="DelayS">The time of flight.</param>
/// <param name="Stretch">The rate at which the delay grows.</param>
/// <param name="DopplerHz">The carrier's shift.</param>
/// <param name="DriftHzPerS">The shift's rate of change.</param>
/// <param name="Amplitude">The RMS amplitude of a burst at its default power, with full scale at 1.</param>
public readonly record struct BurstPath(double DelayS, double Stretch, double DopplerHz, double DriftHzPerS, double Amplitude);
