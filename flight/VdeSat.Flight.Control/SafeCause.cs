namespace VdeSat.Flight.Control;

/// <summary>Why the payload is in safe mode. The numbers are stored, and are those of <c>feeder.proto</c>.</summary>
public enum SafeCause
{
    None = 0,
    Commanded = 1,
    LinkLayerHang = 2,
    RadioHang = 3,
    FeederHang = 4,
    StoreHang = 5,
    FailedCheck = 6,
    Exception = 7,
    Restarts = 8,
}
