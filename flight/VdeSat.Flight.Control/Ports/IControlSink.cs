namespace VdeSat.Flight.Control;

/// <summary>Where the supervisor's decisions go.</summary>
public interface IControlSink
{
    /// <summary>Stops or allows transmission.</summary>
    /// <param name="isSilent">Whether the link layer may start no burst.</param>
    /// <param name="isCut">Whether the radio must also drop the bursts that it has been given, and end the one on the air.</param>
    void SetSilence(bool isSilent, bool isCut);

    void Report(ControlEvent code, long argument);
}
