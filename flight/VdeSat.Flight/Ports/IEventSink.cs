namespace VdeSat.Flight;

/// <summary>A board's event log.</summary>
public interface IEventSink
{
    /// <summary>Takes an event. Like every port, it must not call back into the core.</summary>
    void Report(FlightEvent flightEvent);
}
