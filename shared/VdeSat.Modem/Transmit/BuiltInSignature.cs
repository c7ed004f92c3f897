namespace VdeSat.Modem;

/// <summary>
/// Our stand-in for the ITU's tables (D6): Gaussian frequency shift keying of pseudo-random chips, with each turn between symbols
/// spread over the chips on either side. Stations must agree on every constant here, so none may change.
/// </summary>
internal static class BuiltInSignature
{
    // The index fills the channel more evenly than MSK would, which helps against collisions; the smoothing holds the 50 kHz mask.
    private const double ModulationIndex = 0.7;
    private const double SmoothingChips = 0.68;

    // Two chips on each side cost a receiver that ignores the turns 0.16 dB; §2.5.1 allows 0.25 dB.
    private const int TurnSamples = 2 * CpmSignature.SamplesPerChip;
    private const int Half = CpmSignature.HalfSymbolSamples;

    public static CpmSignature Create(int rows)
    {
        double[] phase = Phases(rows);
        var first = new Iq[CpmSignature.Columns * rows];
        var second = new Iq[first.Length];
        for (int k = 0; k < phase.Length; k++)
        {
            int edge = (k + Half) / (2 * Half) * (2 * Half);
            Iq[] table = k >= edge ? first : second;
            int row = (k / (2 * Half) * Half) + (k % Half);
            Iq plain = Iq.FromPhase(phase[k]);
            for (int turn = 0; turn < CpmSignature.Columns; turn++)
            {
                bool turning = turn > 0 && Math.Abs(k - edge) < TurnSamples && edge > 0 && edge < phase.Length;
                table[(turn * rows) + row] = turning ? Iq.FromPhase(phase[k] + TurnPhase(phase, edge, k, turn)) : plain;
            }
        }

        return new CpmSignature(first, second, isBuiltIn: true);
    }

    private static double TurnPhase(double[] phase, int edge, int k, int turn)
    {
        // Half a turn can go either way, so it goes against the signature's own rotation.
        bool rising = phase[edge + (TurnSamples / 2)] - phase[edge - (TurnSamples / 2)] > -1e-6;
        int quadrants = turn == 3 || (turn == 2 && rising) ? turn - 4 : turn;
        double x = (double)(k - edge) / TurnSamples;
        double done = (1 + x + (Math.Sin(Math.PI * x) / Math.PI)) / 2;
        return quadrants * Math.PI / 2 * (k < edge ? done : done - 1);
    }

    private static double[] Phases(int rows)
    {
        const int PerChip = CpmSignature.SamplesPerChip;
        const int Reach = 3 * PerChip;
        double[] gaussian = [.. Enumerable.Range(-Reach, (2 * Reach) + 1).Select(m => Math.Exp(-0.5 * Math.Pow(m / (PerChip * SmoothingChips), 2)))];
        double scale = Math.PI * ModulationIndex / PerChip / gaussian.Sum();
        double[] pulse = new double[gaussian.Length + PerChip - 1];
        for (int m = 0; m < gaussian.Length * PerChip; m++)
        {
            pulse[(m / PerChip) + (m % PerChip)] += gaussian[m / PerChip] * scale;
        }

        double[] phase = new double[2 * rows];
        uint random = 2092;
        for (int start = -Reach; start + Reach < phase.Length; start += PerChip)
        {
            // Marsaglia's xorshift32.
            random ^= random << 13;
            random ^= random >> 17;
            random ^= random << 5;
            int sign = (random >> 31) == 0 ? 1 : -1;
            for (int m = Math.Max(0, -start); m < pulse.Length && start + m < phase.Length; m++)
            {
                phase[start + m] += sign * pulse[m];
            }
        }

        for (int k = 1; k < phase.Length; k++)
        {
            phase[k] += phase[k - 1];
        }

        return phase;
    }
}
