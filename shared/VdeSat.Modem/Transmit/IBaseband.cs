namespace VdeSat.Modem;

/// <summary>A burst as a function of continuous time, before its ramps are faded and its carrier is shifted.</summary>
internal interface IBaseband
{
    /// <summary>Writes evenly spaced samples. Time is in chips from the start of the ramp, and stays within the burst.</summary>
    void Sample(double firstChips, double stepChips, Span<Iq> samples);
}
