using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Modem.Stations;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// Decides the fate of a window's bursts at one receiver. A fate is drawn from the error curves, with all that overlaps counted as
/// noise. As in the real receiver, bursts are taken strongest first, and each that decodes is cancelled. One thread may use it at a time.
/// </summary>
internal sealed class LinkJudge(Air air, Scenario scenario, ErrorCurves curves, Interference interference)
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

    private readonly Dice _dice = new(scenario.Seed, Dice.Use.Fate);
    private readonly List<ReceiveWindow> _windows = [];
    private readonly List<Candidate> _candidates = [];
    private readonly List<(double FromS, double ToS)> _blanks = [];
    private readonly bool _fades = scenario.Channel.Fading == Fading.Rice;

    /// <summary>Hands a station what it decodes in a window, if it listens there, and says whether there was anything.</summary>
    public bool Judge(Node receiver, LinkWindow window)
    {
        if (receiver.Deafnesses > 0 || !Listens(receiver, window))
        {
            return false;
        }

        double noise = Gather(receiver, window);
        if (_candidates.Count == 0)
        {
            return false;
        }

        AirBurst sample = window.Sample;
        noise += interference.NoiseFactor(receiver, sample.Band, sample.Transmission.Slot, sample.Waveform.Slots);

        // A burst that failed is tried again once others have been cancelled, with the same luck.
        int wanted = _candidates.Count;
        for (bool again = true; again && _candidates.Count > 0;)
        {
            again = false;
            for (int i = 0; i < _candidates.Count; i++)
            {
                ref Candidate candidate = ref CollectionsMarshal.AsSpan(_candidates)[i];
                if (TryDecode(receiver, window, candidate, noise - candidate.Density))
                {
                    noise -= candidate.Density * (1 - Residue);
                    again |= i > 0;
                    _candidates.RemoveAt(i--);
                }
            }
        }

        return _candidates.Count < wanted;
    }

    private bool Listens(Node receiver, LinkWindow window)
    {
        _windows.Clear();
        receiver.Station.Listen(window.End, _windows);
        foreach (ref ReceiveWindow open in CollectionsMarshal.AsSpan(_windows))
        {
            if (open.Link == window.Window.Link && open.Slot == window.Window.Slot && open.CarrierHz == window.Window.CarrierHz)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Lists the wanted bursts that reach a receiver, strongest first, and returns the density of all that reach it.</summary>
    private double Gather(Node receiver, LinkWindow window)
    {
        double density = 0;
        _candidates.Clear();
        if (receiver is SatelliteNode satellite)
        {
            foreach (Overlap overlap in window.Overlaps)
            {
                density += overlap.Burst.PathTo(satellite) is { } path ? Add(overlap, path) : 0;
            }

            return density;
        }

        foreach (RadioPath path in CollectionsMarshal.AsSpan(receiver.Paths))
        {
            for (Overlap? overlap = window.From(path.Satellite); overlap is not null; overlap = overlap.Next)
            {
                density += Add(overlap, path);
            }
        }

        return density;
    }

    private double Add(Overlap overlap, RadioPath path)
    {
        AirBurst burst = overlap.Burst;
        ref readonly PathState state = ref burst.StateOf(path);
        double density = overlap.DensityPerHz * (burst.IsDownlink ? state.DownlinkCn0Hz : state.UplinkCn0Hz);
        if (overlap.IsWanted && density > 0)
        {
            int place = _candidates.Count;
            while (place > 0 && _candidates[place - 1].Density < density)
            {
                place--;
            }

            _candidates.Insert(place, new Candidate(burst, path, burst.Cn0DbHz(state), density));
        }

        return density;
    }

    private bool TryDecode(Node receiver, LinkWindow window, in Candidate candidate, double noise)
    {
        AirBurst burst = candidate.Burst;
        ref readonly PathState path = ref burst.StateOf(candidate.Path);
        double delayS = path.Look.DelaySeconds;
        double offsetHz = burst.OffsetHz(receiver, path.Look.DopplerHz(burst.Transmission.CarrierHz));
        double sinrDbHz = candidate.Cn0DbHz - (noise > 1.001 ? Decibels.From(noise) : 0);
        double errorRate = curves.ErrorRate(burst.Transmission.Link, sinrDbHz - BlankingLossDb(receiver, burst, delayS));
        double lateS = delayS - (burst.IsDownlink ? StationTiming.SatelliteAdvanceS : 0);
        if (Math.Abs(offsetHz) > MaxOffsetHz || lateS > MaxLateS || (errorRate > 0 && _dice.Uniform(burst.Number, receiver.Id) < errorRate))
        {
            return false;
        }

        // One draw errs all three measurements, which no station combines.
        double error = _dice.Normal(-burst.Number, receiver.Id);
        double spreadDb = _fades ? FadeSpreadDb / Math.Sqrt(1 + (FadesPerS * (burst.EndS - burst.StartS))) : 0;
        var reception = new Reception(
            window.Window, burst.Transmission.Payload, sinrDbHz - window.SymbolRateDb + (spreadDb * error),
            offsetHz + (OffsetSpreadHz * error), lateS + (LateSpreadS * error), burst.Transmission.Gold);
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
