using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// Decides the fate of a window's bursts at one receiver. A fate is drawn from the error curves, with all that overlaps counted as
/// noise. As in the real receiver, bursts are taken strongest first, and each that decodes is cancelled.
/// One thread may use it at a time.
/// </summary>
internal sealed class LinkJudge(Air air, long seed, ErrorCurves curves, Interference interference, Fades? fades)
{
    // These are fitted to the real receiver, as FidelityTests compares them. A cancelled burst leaves this share of its power.
    private const double Residue = 3e-5;

    // A burst's harm against that of white noise: Link 20 fills its channel unevenly, and an unspread burst lacks the peaks of noise.
    private const double CpmHarm = 1.1;
    private const double UnspreadHarm = 0.8;

    // A crowd of Link 20 bursts that is well above the noise does less harm, because the receiver whitens it.
    private const double CrowdHarm = 0.9;
    private const double CrowdClutter = 10;

    // Within so many chips and symbol rates, bursts of one code are hardly spread against each other. Their phases vary the harm.
    private const double TwinChips = 1.95;
    private const double TwinSymbolRates = 2;
    private const double TwinHarmDb = 0.5;
    private const double TwinSpreadDb = 0.9;

    // What the slot receiver searches, and how well it measures.
    private const double MaxOffsetHz = 4700;
    private const double MaxLateS = 0.0104;
    private const double MaxErrorHz = 2;
    private const double MaxErrorS = 4e-6;

    private readonly Dice _dice = new(seed, Dice.Use.Fate);
    private readonly Disturbance _disturbance = new(interference);
    private readonly List<ReceiveWindow> _windows = [];
    private readonly List<Candidate> _candidates = [];

    /// <summary>Hands a station what it decodes in a window, if it listens there, and says whether there was anything.</summary>
    public bool Judge(Node receiver, LinkWindow window)
    {
        if (receiver.Deafnesses > 0 || !Listens(receiver, window))
        {
            return false;
        }

        double clutter = Gather(receiver, window);
        Span<Candidate> candidates = CollectionsMarshal.AsSpan(_candidates);
        if (candidates.IsEmpty)
        {
            return false;
        }

        _disturbance.Assess(receiver, window.Sample, clutter + (candidates[0].Density * (window.SpreadingFactor - 1)));

        // A burst that failed is tried again once others have been cancelled, with the same luck.
        int decoded = 0;
        for (bool again = true; again;)
        {
            again = false;
            for (int i = 0; i < candidates.Length; i++)
            {
                ref Candidate candidate = ref candidates[i];
                if (!candidate.IsDecoded && Decodes(receiver, window, i, clutter - candidate.Density))
                {
                    (candidate.IsDecoded, candidate.Clutter) = (true, clutter - candidate.Density);
                    clutter -= candidate.Density * (1 - Residue);
                    again |= i > decoded++;
                }
            }
        }

        foreach (ref Candidate candidate in candidates)
        {
            if (candidate.IsDecoded)
            {
                // The receiver fits a spread burst again once the others have gone.
                double others = window.IsSpread ? clutter - (candidate.Density * Residue) : candidate.Clutter;
                Hand(receiver, window, candidate, _disturbance.Noise + others);
            }
        }

        return decoded > 0;
    }

    private static double NoiseDb(double noise) => noise > 1.001 ? Decibels.From(noise) : 0;

    private static double LateS(AirBurst burst, double delayS) => delayS - (burst.IsDownlink ? StationTiming.SatelliteAdvanceS : 0);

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
                density += overlap.Burst.PathTo(satellite) is { } path ? Add(receiver, overlap, path) : 0;
            }

            return density;
        }

        foreach (RadioPath path in CollectionsMarshal.AsSpan(receiver.Paths))
        {
            for (Overlap? overlap = window.From(path.Satellite); overlap is not null; overlap = overlap.Next)
            {
                density += Add(receiver, overlap, path);
            }
        }

        return density;
    }

    private double Add(Node receiver, Overlap overlap, RadioPath path)
    {
        AirBurst burst = overlap.Burst;
        ref readonly PathState state = ref burst.StateOf(path);
        double density = overlap.DensityPerHz * (burst.IsDownlink ? state.DownlinkCn0Hz : state.UplinkCn0Hz);
        if (density == 0)
        {
            return 0;
        }

        Fade fade = fades?.Of(burst, path) ?? new Fade(1, 0, (float)_dice.Uniform(burst.Number, receiver.Id));
        density *= fade.Gain;
        double offsetHz = burst.OffsetHz(receiver, state.Look.DopplerHz(burst.Transmission.CarrierHz));
        if (overlap.IsWanted && Math.Abs(offsetHz) <= MaxOffsetHz && LateS(burst, state.Look.DelaySeconds) <= MaxLateS)
        {
            int place = _candidates.Count;
            while (place > 0 && _candidates[place - 1].Density < density)
            {
                place--;
            }

            _candidates.Insert(place, new Candidate(burst, burst.Cn0DbHz(state), density, fade, offsetHz, state.Look.DelaySeconds));
        }

        return density;
    }

    private bool Decodes(Node receiver, LinkWindow window, int index, double clutter)
    {
        ref readonly Candidate candidate = ref CollectionsMarshal.AsSpan(_candidates)[index];
        double cn0DbHz = candidate.Cn0DbHz - _disturbance.ErasureLossDb(receiver, candidate.Burst, candidate.DelayS);
        double harm = 1;
        if (window.Window.Link == LinkId.UplinkSignalling)
        {
            harm = clutter > CrowdClutter ? CrowdHarm : CpmHarm;
        }
        else if (!window.IsSpread)
        {
            harm = UnspreadHarm;
        }

        double noise = _disturbance.HarmfulNoise + (harm * clutter);
        if (!Survives(candidate, cn0DbHz - NoiseDb(noise))
            || (_disturbance.MissedShare > 0 && _dice.Uniform(-candidate.Burst.Number, receiver.Id) < _disturbance.MissedShare))
        {
            return false;
        }

        // Looked for last, since in an overload it would cost the square of the crowd.
        double twins = _candidates.Count > 1 && window.IsSpread ? TwinDensity(window, index) : 0;
        if (twins == 0)
        {
            return true;
        }

        twins *= Decibels.ToRatio(TwinHarmDb + (TwinSpreadDb * _dice.Normal(window.Sample.Number, ~receiver.Id)));
        return Survives(candidate, cn0DbHz - NoiseDb(noise + twins));
    }

    /// <summary>The bursts that are lost are those in the deepest fades, so the survivors of a weak link measure above its mean.</summary>
    private bool Survives(in Candidate candidate, double sinrDbHz) =>
        candidate.Fade.Luck > curves.ErrorRate(candidate.Burst.Transmission.Link, sinrDbHz);

    /// <summary>What the uncancelled bursts add that have the same code, and nearly the same delay and carrier.</summary>
    private double TwinDensity(LinkWindow window, int index)
    {
        ReadOnlySpan<Candidate> candidates = CollectionsMarshal.AsSpan(_candidates);
        ref readonly Candidate own = ref candidates[index];
        Waveform waveform = own.Burst.Waveform;
        double density = 0;
        for (int i = 0; i < candidates.Length; i++)
        {
            ref readonly Candidate other = ref candidates[i];
            double inTime = 1 - (Math.Abs(other.DelayS - own.DelayS) * waveform.ChipRateHz / TwinChips);
            if (inTime > 0 && i != index && !other.IsDecoded && other.Burst.Transmission.Gold == own.Burst.Transmission.Gold)
            {
                double inFrequency = Math.Max(0, 1 - (Math.Abs(other.OffsetHz - own.OffsetHz) / (TwinSymbolRates * waveform.SymbolRateHz)));
                density += other.Density * inTime * inFrequency;
            }
        }

        return density * window.SpreadingFactor;
    }

    private void Hand(Node receiver, LinkWindow window, in Candidate candidate, double noise)
    {
        // One draw errs both measurements, which no station combines.
        double error = (2 * candidate.Fade.Luck) - 1;
        Transmission sent = candidate.Burst.Transmission;
        var reception = new Reception(
            window.Window, sent.Payload, candidate.Cn0DbHz + candidate.Fade.GainDb - NoiseDb(noise) - window.SymbolRateDb,
            candidate.OffsetHz + (MaxErrorHz * error), LateS(candidate.Burst, candidate.DelayS) + (MaxErrorS * error), sent.Gold);
        air.Hand(receiver, reception, candidate.Burst);
    }

    /// <summary>A burst that the receiver looks for.</summary>
    /// <param name="Burst">The burst.</param>
    /// <param name="Cn0DbHz">Its mean strength.</param>
    /// <param name="Density">What it adds to the noise of the others, as it has faded, in units of N0.</param>
    /// <param name="Fade">Its fade, whose luck also decides its fate.</param>
    /// <param name="OffsetHz">Of its carrier.</param>
    /// <param name="DelayS">Of its path.</param>
    private record struct Candidate(AirBurst Burst, double Cn0DbHz, double Density, Fade Fade, double OffsetHz, double DelayS)
    {
        public bool IsDecoded { get; set; }

        /// <summary>The density of the others when it was decoded.</summary>
        public double Clutter { get; set; }
    }
}
