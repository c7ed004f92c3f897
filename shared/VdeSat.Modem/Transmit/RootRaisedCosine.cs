namespace VdeSat.Modem;

/// <summary>The pulse of every waveform but Link 20's (Annex 2 Tables 7 to 11).</summary>
internal static class RootRaisedCosine
{
    /// <summary>The untruncated pulse, of unit energy, at a time in chips from its centre.</summary>
    public static double At(double tChips, double rollOff)
    {
        if (Math.Abs(tChips) < 1e-9)
        {
            return 1 - rollOff + (4 * rollOff / Math.PI);
        }

        double x = 4 * rollOff * tChips;
        if (Math.Abs(Math.Abs(x) - 1) < 1e-7)
        {
            (double sin, double cos) = Math.SinCos(Math.PI / (4 * rollOff));
            return rollOff / Math.Sqrt(2) * (((1 + (2 / Math.PI)) * sin) + ((1 - (2 / Math.PI)) * cos));
        }

        double angle = Math.PI * tChips;
        return (Math.Sin(angle * (1 - rollOff)) + (x * Math.Cos(angle * (1 + rollOff)))) / (angle * (1 - (x * x)));
    }
}
