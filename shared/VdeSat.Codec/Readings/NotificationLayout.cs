namespace VdeSat.Codec;

/// <summary>Which field of type 22 gives way, since Table 78 has eleven bytes and Link 20 carries ten (D9).</summary>
public enum NotificationLayout
{
    /// <summary>Type, station, destination, session.</summary>
    WithoutSatellite,

    /// <summary>Type, station, satellite, destination: the table's first ten bytes.</summary>
    WithoutSession,
}
