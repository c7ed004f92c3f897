using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Adaptive coding (Annex 4 §4.7, which leaves the method open): the link from which the most bytes can be expected.</summary>
internal static class LinkChoice
{
    // A change that discards fragments already received must promise this much more.
    private const double Hysteresis = 1.3;
    private const int MaxFragments = ushort.MaxValue;
    private const int SlowestUplink = 22;
    private const int OptionalUplink = 23;
    private const int FastestUplink = 24;

    // A broadcast takes the most robust link that needs no more fragments than this.
    private const int QuickBroadcastFragments = 16;

    // A link's worth is in bytes. One that cannot finish the message in this cycle is marked down, so that one that can wins.
    private const double UnfinishedShare = 0.8;
    private const double CostPerTurn = 0.02;
    private const double CostPerSlot = 0.0001;

    // Too little to do more than break a tie. The offset keeps the worth of a link with no margin above zero.
    private const double WorthPerMarginDb = 0.00001;
    private const int MarginOffsetDb = 100;

    private const int FadingMarginDb = 12;
    private const int LeastMarginDb = 3;
    private const int LongBurstSlots = 90;
    private const int MediumBurstSlots = 15;

    // The margin over which a burst's chance rises from none to certain, by the burst's length.
    private const double LongRampStartDb = 0.5;
    private const double LongRampDb = 2;
    private const double MediumRampDb = 4;
    private const double ShortRampDb = 7;

    /// <summary>The link for a session among the open turns, of which it can expect one share; null if none fits.</summary>
    public static Waveform? Downlink(CyclePlan plan, bool[] isOpen, DownlinkSession session, int shares)
    {
        Contact contact = session.Entry!.Contact!;
        FragmentWindow window = session.Window;
        int remaining = session.IsReminder || window.RemainingBytes == 0 ? 1 : window.RemainingBytes;
        Waveform? best = null;
        double bestWorth = -1;
        for (int index = 0; index < Waveform.Count; index++)
        {
            Waveform waveform = Waveform.At(index);
            int size = LinkRules.FragmentBytes(waveform);
            if (waveform.Use != LinkUse.Downlink || window.Base + (window.RemainingBytes / size) >= MaxFragments)
            {
                continue;
            }

            int total = Bursts(plan, isOpen, waveform, out int inLargest) * size;
            if (total == 0)
            {
                continue;
            }

            // Of links that carry it all, prefer the one that takes fewer turns and fewer slots, and then the safer.
            int bytes = Bounds.Max(total / shares, inLargest * size);
            int fragments = (remaining + size - 1) / size;
            double marginDb = contact.DownlinkCn0DbHz - contact.PenaltyDb - waveform.ThresholdCn0DbHz;
            int turns = (fragments + inLargest - 1) / inLargest;
            double worth = bytes < remaining
                ? UnfinishedShare * bytes
                : remaining * (1 - (CostPerTurn * turns) - (CostPerSlot * fragments * waveform.Slots));
            worth *= Success(waveform, marginDb) * (waveform == session.Waveform && !window.IsClean ? Hysteresis : 1);
            worth += WorthPerMarginDb * (MarginOffsetDb + marginDb);
            if (worth > bestWorth)
            {
                best = waveform;
                bestWorth = worth;
            }
        }

        return best;
    }

    /// <summary>The link for a broadcast, which must suit the weakest ship in view; null if none fits any turn.</summary>
    public static Waveform? Broadcast(CyclePlan plan, MessageEntry entry)
    {
        // In order of preference: the long bursts ride out fading, and the spread ones survive a second satellite.
        Waveform? wanted = Fitting(plan, entry.Link == 0 && LinkRules.IsSharedSource(entry.Source) ? LinkRules.SharedLink : entry.Link);
        Waveform? robust = Fitting(plan, 25) ?? Fitting(plan, 32);
        Waveform? quick = Fitting(plan, 26) ?? Fitting(plan, 33) ?? Fitting(plan, 28) ?? Fitting(plan, 29);
        if (wanted is not null && entry.Length / LinkRules.FragmentBytes(wanted) < MaxFragments)
        {
            return wanted;
        }

        return robust is not null && entry.Length <= QuickBroadcastFragments * LinkRules.FragmentBytes(robust) ? robust : quick;
    }

    /// <summary>The uplink for a C/N0 at default power. Link 21 is never chosen: Link 22 carries more at the same threshold.</summary>
    public static Waveform Uplink(FlightOptions options, double cn0DbHz, Waveform? current)
    {
        Waveform best = Waveform.For(new LinkId(SlowestUplink));
        double bestWorth = 0;
        for (int link = SlowestUplink; link <= FastestUplink; link++)
        {
            Waveform waveform = Waveform.For(new LinkId(link));
            double worth = waveform.PayloadBytes * Success(waveform, cn0DbHz - waveform.ThresholdCn0DbHz)
                * (waveform == current ? Hysteresis : 1);
            if (worth > bestWorth && (link != OptionalUplink || options.UsesLink23))
            {
                best = waveform;
                bestWorth = worth;
            }
        }

        return best;
    }

    /// <summary>The least power that leaves a link 12 dB for fading, or more than the default where it has under 3 dB.</summary>
    public static PowerControl Power(double marginDb) => marginDb switch
    {
        >= FadingMarginDb + 10 => PowerControl.Down10Db,
        >= FadingMarginDb + 3 => PowerControl.Down3Db,
        < LeastMarginDb => PowerControl.Up3Db,
        _ => PowerControl.Default,
    };

    /// <summary>A downlink's waveform, if any turn of the cycle can carry it.</summary>
    public static Waveform? Fitting(CyclePlan plan, int link)
    {
        Waveform? waveform = Waveform.Find(new LinkId(link));
        for (int index = 0; waveform is not null && index < plan.Count; index++)
        {
            if (plan.At(index).DownlinkBursts(waveform) > 0)
            {
                return waveform;
            }
        }

        return null;
    }

    /// <summary>Whether any downlink fits a turn. The wide channels have only links of 90 slots.</summary>
    public static bool HasDownlink(int bandwidthHz, int slots)
    {
        // The shortest bursts stand last.
        for (int index = Waveform.Count - 1; index >= 0; index--)
        {
            Waveform waveform = Waveform.At(index);
            if (waveform.Use == LinkUse.Downlink && waveform.BandwidthHz == bandwidthHz && waveform.Slots <= slots)
            {
                return true;
            }
        }

        return false;
    }

    // A straight-line estimate of the share of bursts that survive Rice fading (10 dB, 3 Hz). Longer bursts average it out.
    private static double Success(Waveform waveform, double marginDb)
    {
        double share = waveform.Slots switch
        {
            >= LongBurstSlots => (marginDb - LongRampStartDb) / LongRampDb,
            >= MediumBurstSlots => marginDb / MediumRampDb,
            _ => marginDb / ShortRampDb,
        };
        return Bounds.Clamp(share, 0, 1);
    }

    private static int Bursts(CyclePlan plan, bool[] isOpen, Waveform waveform, out int inLargest)
    {
        int total = 0;
        inLargest = 0;
        for (int index = 0; index < plan.Count; index++)
        {
            int bursts = isOpen[index] ? plan.At(index).DownlinkBursts(waveform) : 0;
            total += bursts;
            inLargest = Bounds.Max(inLargest, bursts);
        }

        return total;
    }
}
