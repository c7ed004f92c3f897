namespace VdeSat.Codec;

/// <summary>The channel quality indicator: a symbol's SINR in quarters of a decibel from −10 dB (Annex 2 §1.2.8).</summary>
public static class Cqi
{
    /// <summary>The nearest CQI, 0 to 255.</summary>
    public static int FromSinrDb(double sinrDb)
    {
        // nanoCLR answers true to any comparison with NaN, so ask first.
        if (double.IsNaN(sinrDb) || sinrDb <= -10)
        {
            return 0;
        }

        return sinrDb >= 53.75 ? 255 : (int)(40.5 + (4 * sinrDb));
    }

    /// <summary>The SINR that a CQI stands for.</summary>
    public static double ToSinrDb(int cqi) => (cqi - 40) / 4.0;
}
