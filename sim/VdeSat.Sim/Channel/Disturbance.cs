using VdeSat.Codec;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// What terrestrial transmitters, and a station's own, do to a window, in the terms of a steady channel. The rules follow the real
/// receiver, and their constants are fitted to it. One thread may use it at a time.
/// </summary>
internal sealed class Disturbance(Interference interference)
{
    // A ship's receiver erases a slot that is this many times stronger than most.
    private const double JammedRatio = 5;

    // Pulses also hide syncwords: it misses this many bursts, times the square of the share that is jammed.
    private const double MissesPerJammedSquared = 1.8;

    // It gives up a little before the erasures have taken all the parity.
    private const double UsableParity = 0.85;

    private readonly List<(double FromS, double ToS)> _blanks = [];
    private double _jammedShare;

    /// <summary>The noise that the receiver measures, in units of N0.</summary>
    public double Noise { get; private set; }

    /// <summary>The steady noise that would do as much harm.</summary>
    public double HarmfulNoise { get; private set; }

    /// <summary>The share of bursts that are lost however strong they are.</summary>
    public double MissedShare => MissesPerJammedSquared * _jammedShare * _jammedShare;

    /// <param name="receiver">Who listens.</param>
    /// <param name="sample">A burst of the window.</param>
    /// <param name="signal">What the bursts add to the power of a despread symbol, in units of its noise.</param>
    public void Assess(Node receiver, AirBurst sample, double signal)
    {
        (Noise, HarmfulNoise, _jammedShare) = (1, 1, 0);
        if (interference.IsAny)
        {
            AssessPulses(receiver, sample, signal);
        }
    }

    /// <summary>An erasure costs the energy that is lost, and more for the parity, the more so on the denser modulations.</summary>
    public double ErasureLossDb(Node receiver, AirBurst burst, double delayS)
    {
        _blanks.Clear();
        receiver.AddBlanks(burst.StartS + delayS, burst.EndS + delayS, _blanks);
        if (_blanks.Count == 0 && _jammedShare == 0)
        {
            return 0;
        }

        Waveform waveform = burst.Waveform;
        double kept = (1 - _jammedShare) * (1 - (_blanks.Sum(blank => blank.ToS - blank.FromS) / waveform.DurationS));
        double parity = 1 - (8.0 * waveform.PayloadBytes / (waveform.Symbols * waveform.BitsPerSymbol));
        double lossPerDb = waveform.BitsPerSymbol == 1 ? -1.5 : -2;
        return 1 - kept > UsableParity * parity ? double.PositiveInfinity : lossPerDb * Decibels.From(kept);
    }

    private void AssessPulses(Node receiver, AirBurst sample, double signal)
    {
        Span<double> slots = stackalloc double[sample.Waveform.Slots];
        if (!interference.Raise(receiver, sample.Band, sample.Transmission.Slot, slots))
        {
            return;
        }

        slots.Sort();
        double jammed = sample.IsDownlink ? (JammedRatio * (slots[slots.Length / 2] + signal)) - signal : double.PositiveInfinity;
        (double sum, int kept) = (0, 0);
        for (; kept < slots.Length && slots[kept] <= jammed; kept++)
        {
            sum += slots[kept];
        }

        // An uplink burst is too short to spread a pulse over, so it fares between its mean and its worst slot.
        Noise = sum / kept;
        HarmfulNoise = sample.IsDownlink ? Noise : Math.Sqrt(Noise * slots[^1]);
        _jammedShare = 1 - ((double)kept / slots.Length);
    }
}
