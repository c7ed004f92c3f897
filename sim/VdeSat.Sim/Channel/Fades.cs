using VdeSat.Codec;
using VdeSat.Modem.Channel;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// A run's fast fading: one long stretch of a Rice process, which every path enters at a place of its own. Both fidelities read it,
/// so with one seed a burst meets the same fade in either, and at link fidelity a fade costs a look-up.
/// </summary>
internal sealed class Fades
{
    // Over 7 minutes, which is thousands of fades.
    private const int PeriodSlots = 1 << 14;
    private const int LongestSlots = 90;

    private readonly double[] _energies = new double[PeriodSlots + LongestSlots + 1];
    private readonly Fade[]?[] _bySlots = new Fade[LongestSlots + 1][];

    public Fades(long seed)
    {
        Process = new RiceFading(new Dice(seed, Dice.Use.Fading).Seed());
        for (int slot = 1; slot < _energies.Length; slot++)
        {
            _energies[slot] = _energies[slot - 1] + Process.GainAt((slot - 0.5) * Slot.Seconds).Power;
        }
    }

    public RiceFading Process { get; }

    /// <summary>What to add to the run's time to get that of <see cref="Process"/>, for a burst on a path.</summary>
    public static double ShiftS(AirBurst burst, RadioPath path) => (PlaceOf(burst, path) - burst.SlotInRun) * Slot.Seconds;

    /// <summary>Any thread may ask: two that race work out the same table.</summary>
    public Fade Of(AirBurst burst, RadioPath path) => (_bySlots[burst.Waveform.Slots] ??= Tabulate(burst.Waveform.Slots))[PlaceOf(burst, path)];

    private static long PlaceOf(AirBurst burst, RadioPath path) =>
        (burst.SlotInRun + (burst.IsDownlink ? path.FadeKey : path.FadeKey >> 16)) & (PeriodSlots - 1);

    private Fade[] Tabulate(int slots)
    {
        double[] powers = new double[PeriodSlots];
        int[] places = new int[PeriodSlots];
        for (int place = 0; place < PeriodSlots; place++)
        {
            (powers[place], places[place]) = ((_energies[place + slots] - _energies[place]) / slots, place);
        }

        Array.Sort(powers, places);
        var fades = new Fade[PeriodSlots];
        for (int rank = 0; rank < PeriodSlots; rank++)
        {
            fades[places[rank]] = new Fade((float)powers[rank], (float)Decibels.From(powers[rank]), (rank + 0.5f) / PeriodSlots);
        }

        return fades;
    }
}

/// <summary>What fading does to a burst's mean power.</summary>
/// <param name="Gain">As a ratio.</param>
/// <param name="GainDb">In decibels.</param>
/// <param name="Luck">The share of bursts of its length that fare worse.</param>
internal readonly record struct Fade(float Gain, float GainDb, float Luck);
