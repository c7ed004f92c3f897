namespace VdeSat.Monitor.Benchmarks;

/// <summary>One measured speed.</summary>
/// <param name="Key">Its name in JSON.</param>
/// <param name="Label">What was measured, for people.</param>
/// <param name="Value">The result.</param>
/// <param name="Unit">The result's unit.</param>
public sealed record Figure(string Key, string Label, double Value, string Unit);
