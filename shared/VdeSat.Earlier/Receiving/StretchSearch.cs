using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Earlier;

/// <summary>Finds how far a long burst's chips slip by its end, from the energy of its pilots and before its carrier is known.</summary>
internal static class StretchSearch
{
    // Doppler gives 25 ppm, and each end's clock may add 20.
    private const double MaxStretch = 70e-6;

    // In standard deviations of what noise gives. A burst that can be decoded gives more than 15.
    private const double LeastEvidence = 5;

    /// <summary>The stretch, or null if there are no pilots where they should be.</summary>
    public static double? Find(EarlierWaveform waveform, BurstWindow window)
    {
        int chips = waveform.Layout.Symbols * waveform.SpreadingFactor;
        int reach = (int)Math.Ceiling(MaxStretch * chips) + 1;
        Iq[][] phases = [window.Chips(-reach, chips + (2 * reach)), window.Chips(0.5 - reach, chips + (2 * reach))];
        double groupSymbols = waveform.SymbolRateHz * ChannelTrack.BinS;
        int[][] groups = [.. waveform.Layout.KnownPlaces.GroupBy(place => (int)(place / groupSymbols)).Select(group => group.ToArray())];

        // By half chips of slip, and then by group of pilots.
        float[][] energies = [.. Enumerable.Range(0, 4 * reach).Select(half => Energies(waveform, groups, phases[half % 2], half / 2))];
        double Total(double endSlipChips)
        {
            double total = 0;
            for (int group = 0; group < groups.Length; group++)
            {
                double halves = 2 * (reach + (endSlipChips * groups[group][0] / waveform.Layout.Symbols));
                total += energies[(int)Math.Round(halves)][group];
            }

            return total;
        }

        const int StepsInChip = 4;
        int steps = StepsInChip * (reach - 1);
        double slipChips = Enumerable.Range(-steps, (2 * steps) + 1).Select(step => (double)step / StepsInChip).MaxBy(Total);
        double power = IqVector.Energy(phases[0]) / phases[0].Length;
        double evidence = ((Total(slipChips) / power) - groups.Length) / Math.Sqrt(groups.Length);
        return evidence > LeastEvidence ? slipChips / chips : null;
    }

    private static float[] Energies(EarlierWaveform waveform, int[][] groups, Iq[] chips, int shift)
    {
        FrameLayout layout = waveform.Layout;
        int factor = waveform.SpreadingFactor;
        return Array.ConvertAll(groups, places =>
        {
            Iq sum = default;
            foreach (int place in places)
            {
                for (int chip = place * factor; chip < (place + 1) * factor; chip++)
                {
                    sum += chips[chip + shift] * layout.Chip(layout.Pilots[place], chip).Conjugate();
                }
            }

            return sum.Power / (places.Length * factor);
        });
    }
}
