namespace VdeSat.Orbits;

/// <summary>Elements that cannot be used: unreadable, out of range, of a deep-space orbit, or of a satellite that has decayed.</summary>
/// <param name="message">One line that names the cause, and the file and line where they are known.</param>
public sealed class OrbitException(string message) : FormatException(message);
