namespace VdeSat.Flight;

/// <summary>Stands in for <c>Math</c>, which nanoFramework's core library lacks.</summary>
internal static class Bounds
{
    public static int Min(int a, int b) => a < b ? a : b;

    public static long Min(long a, long b) => a < b ? a : b;

    public static int Max(int a, int b) => a > b ? a : b;

    public static long Max(long a, long b) => a > b ? a : b;

    public static int Clamp(int value, int least, int most) => Min(Max(value, least), most);

    public static double Clamp(double value, double least, double most)
    {
        if (value < least)
        {
            return least;
        }

        return value > most ? most : value;
    }
}
