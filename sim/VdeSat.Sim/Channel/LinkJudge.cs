using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Modem.Stations;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// Decides the fate of one window's bursts at each receiver of one lane. A fate is drawn from the error curves, with all that overlaps
/// counted as noise. As in the real receiver, bursts are taken strongest first, and each that decodes is cancelled.
/// </summary>
internal sealed class LinkJudge(int lane, Air air, Scenario scenario, ErrorCurves curves, Interference interference)
{
    /// <summary>The share of a cancelled burst's power that stays behind.</summary>
    private const double Residue = 0.003;

    // What the slot receiver searches, and how well it measures.
    private const double MaxOffsetHz = 4700;
    private const double MaxLateS = 0.0104;
    private const double OffsetSpreadHz = 1;
    private const double LateSpreadS = 2e-6;

    // Rice fading at 10 dB spreads the power by 1.8 dB, and a burst averages over several fades a second.
    private const double FadeSpreadDb = 1.8;
    private const double FadesPerS = 5;

    private const double NepersToDb = 4.342944819;

    private readonly Dice _dice = new(scenario.Seed, Dice.Use.Fate);
    private readonly List<ReceiveWindow> _windows = [];
    private readonly List<Candidate> _candidates = [];
    private readonly List<(double FromS, double ToS)> _blanks = [];
    private readonly bool _fades = scenario.Channel.Fading == Fading.Rice;
    private long _round;
    private double _symbolRateDb;
    private double _spreadDb;

    /// <param name="bursts">Those of one window.</param>
    /// <param name="overlapping">All that meet the window, its own too, each with the share of its power that falls in it.</param>
    public void Judge(AirBurst[] bursts, (AirBurst Burst, double Share)[] overlapping)
    {
        AirBurst first = bursts[0];
        (ReceiveWindow window, Slot end) = (first.Window, first.End);
        _round++;
        _symbolRateDb = 10 * Math.Log10(first.Waveform.SymbolRateHz);
        _spreadDb = _fades ? FadeSpreadDb / Math.Sqrt(1 + (FadesPerS * first.Waveform.DurationS)) : 0;
        foreach (AirBurst burst in bursts)
        {
            List<RadioPath> paths = burst.Sender is SatelliteNode satellite ? satellite.Lanes[lane] : burst.Sender.Paths;
            foreach (RadioPath path in paths)
            {
                Node receiver = path.Across(burst.Sender);
                if (receiver.Visit != _round && receiver.Deafnesses == 0 && Listens(receiver, window, end))
                {
                    Resolve(receiver, path, first, overlapping);
                }

                receiver.Visit = _round;
            }
        }
    }

    private bool Listens(Node receiver, in ReceiveWindow window, Slot end)
    {
        _windows.Clear();
        receiver.Station.Listen(end, _windows);
        foreach (ReceiveWindow open in _windows)
        {
            if (open.Link == window.Link && open.Slot == window.Slot && open.CarrierHz == window.CarrierHz)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Decides the fate at one receiver of all the bursts in the window of <paramref name="sample"/>.</summary>
    private void Resolve(Node receiver, RadioPath known, AirBurst sample, (AirBurst Burst, double Share)[] overlapping)
    {
        // Most ships see one satellite, and then there is no other path to look for.
        bool hasOthers = receiver.Paths.Count > 1;
        Node across = known.Across(receiver);
        double noise = interference.NoiseFactor(receiver, sample.Band, sample.Transmission.Slot, sample.Waveform.Slots);
        _candidates.Clear();
        foreach ((AirBurst burst, double share) in overlapping)
        {
            if ((burst.Sender == across ? known : hasOthers ? burst.PathTo(receiver) : null) is not { } path
                || burst.Cn0DbHz(burst.StateOf(path)) is not (> double.NegativeInfinity and double cn0DbHz))
            {
                continue;
            }

            double density = Math.Exp(cn0DbHz / NepersToDb) * share / sample.Waveform.ChipRateHz;
            noise += density;
            if (burst.Transmission.Slot == sample.Transmission.Slot && burst.Waveform == sample.Waveform && burst.Band == sample.Band)
            {
                _candidates.Add(new Candidate(burst, path, cn0DbHz, density));
            }
        }

        if (_candidates.Count > 1)
        {
            _candidates.Sort(static (a, b) => b.Cn0DbHz.CompareTo(a.Cn0DbHz));
        }

        // A burst that failed is tried again once others have been cancelled, with the same luck.
        for (bool again = true; again && _candidates.Count > 0;)
        {
            again = false;
            for (int i = 0; i < _candidates.Count; i++)
            {
                ref Candidate candidate = ref CollectionsMarshal.AsSpan(_candidates)[i];
                if (TryDecode(receiver, candidate, noise - candidate.Density))
                {
                    noise -= candidate.Density * (1 - Residue);
                    again |= i > 0;
                    _candidates.RemoveAt(i--);
                }
            }
        }
    }

    private bool TryDecode(Node receiver, in Candidate candidate, double noise)
    {
        AirBurst burst = candidate.Burst;
        ref readonly PathState path = ref burst.StateOf(candidate.Path);
        double delayS = path.Look.DelaySeconds;
        double offsetHz = burst.OffsetHz(receiver, path.Look.DopplerHz(burst.Transmission.CarrierHz));
        double sinrDbHz = candidate.Cn0DbHz - (noise > 1.001 ? NepersToDb * Math.Log(noise) : 0);
        double errorRate = curves.ErrorRate(burst.Transmission.Link, sinrDbHz - BlankingLossDb(receiver, burst, delayS));
        double lateS = delayS - (burst.IsDownlink ? StationTiming.SatelliteAdvanceS : 0);
        if (Math.Abs(offsetHz) > MaxOffsetHz || lateS > MaxLateS || (errorRate > 0 && _dice.Uniform(burst.Number, receiver.Id) < errorRate))
        {
            return false;
        }

        // One draw errs all three measurements, which no station combines.
        double error = _dice.Normal(-burst.Number, receiver.Id);
        var reception = new Reception(
            burst.Window, burst.Transmission.Payload, sinrDbHz - _symbolRateDb + (_spreadDb * error), offsetHz + (OffsetSpreadHz * error),
            lateS + (LateSpreadS * error), burst.Transmission.Gold);
        air.Hand(receiver, reception, burst);
        return true;
    }

    /// <summary>Blanking costs the energy that is lost, and about as much again for the parity; past a third, the burst.</summary>
    private double BlankingLossDb(Node receiver, AirBurst burst, double delayS)
    {
        _blanks.Clear();
        receiver.AddBlanks(burst.StartS + delayS, burst.EndS + delayS, _blanks);
        double lost = _blanks.Count == 0 ? 0 : _blanks.Sum(blank => blank.ToS - blank.FromS) / burst.Waveform.DurationS;
        return lost == 0 ? 0 : lost > 1 / 3.0 ? double.PositiveInfinity : -20 * Math.Log10(1 - lost);
    }

    /// <summary>A burst that the receiver looks for. Its density is what it adds to the noise of the others, in units of N0.</summary>
    private readonly record struct Candidate(AirBurst Burst, RadioPath Path, double Cn0DbHz, double Density);
}
