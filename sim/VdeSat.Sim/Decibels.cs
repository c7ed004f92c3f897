namespace VdeSat.Sim;

/// <summary>Ratios of power, to and from decibels.</summary>
internal static class Decibels
{
    public const double PerNeper = 4.342944819032518;

    public static double From(double ratio) => PerNeper * Math.Log(ratio);

    public static double ToRatio(double db) => Math.Exp(db / PerNeper);
}
