namespace VdeSat.Modem.Cleaning;

/// <summary>Something narrow in one frame.</summary>
/// <param name="OffsetHz">Its centre.</param>
/// <param name="SpreadHz">The standard deviation of its frequency.</param>
/// <param name="OverDensityHz">Its power over the floor's density.</param>
internal readonly record struct Sighting(double OffsetHz, double SpreadHz, double OverDensityHz);
