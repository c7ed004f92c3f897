using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Puts the fragments of the downlink grants on the air, each read from the store in its own slot.</summary>
internal sealed class FragmentTransmitter(
    FlightContext context, GrantBook book, QuietTimes quiet, DopplerTables doppler, DownlinkChannel channel)
{
    public long NextBurst(long from)
    {
        long next = FlightContext.Never;
        for (int age = 0; age < book.Count && book.At(age).Cycle == context.Cycle; age++)
        {
            Grant grant = book.At(age);
            int slots = grant.Waveform!.Slots;
            long burst = from <= grant.Start ? 0 : (from - grant.Start + slots - 1) / slots;
            long start = grant.Start + (burst * slots);
            if (!grant.IsUplink && burst < grant.Bursts)
            {
                next = Bounds.Min(next, start);
            }
        }

        return next;
    }

    public void Step()
    {
        for (int age = 0; age < book.Count && book.At(age).Cycle == context.Cycle; age++)
        {
            Grant grant = book.At(age);
            int burst = grant.BurstAt(context.Now);
            if (burst >= 0 && grant.IsLiveDownlink && grant.Downlink!.Window.Needs(grant.Numbers[burst])
                && context.Now + grant.Waveform!.Slots <= book.VoidFrom
                && !quiet.Covers(grant.Pair, context.Now, context.Now + grant.Waveform.Slots))
            {
                Send(grant, burst);
            }
        }
    }

    private void Send(Grant grant, int burst)
    {
        DownlinkSession session = grant.Downlink!;
        MessageEntry entry = session.Entry!;
        FragmentWindow window = session.Window;
        Waveform waveform = grant.Waveform!;
        int number = grant.Numbers[burst];
        int length = new Fragment
        {
            Type = window.TypeOf(number),
            Source = entry.Source,
            Satellite = context.Options.Satellite,
            Session = entry.Session,
            Destination = entry.Destination,
            Number = number,
            DataLength = window.LengthOf(number),
        }.Write(context.Buffer, 0);
        context.Store.Read(entry.Id, window.OffsetOf(number), context.Buffer, Fragment.HeaderLength, window.LengthOf(number));
        bool isRepeat = ((grant.Repeats >> burst) & 1) != 0;
        double shiftHz = doppler.Shift(entry, grant.DownlinkHz, waveform.Slots, out double rateHzPerS);
        context.Send(grant.DownlinkHz, waveform, length, shiftHz, rateHzPerS, isRepeat);
        context.Count(Counter.FragmentsSent);
        context.Count(Counter.FragmentsResent, isRepeat ? 1 : 0);
        context.Count(Counter.DownlinkSlots, waveform.Slots);
        if (!entry.IsUnacknowledged)
        {
            if (number == window.Count - 1)
            {
                entry.NoteEndSent();
            }

            return;
        }

        grant.Open &= ~(1 << burst);
        window.Acknowledge(number);
        if (window.IsComplete)
        {
            channel.Conclude(session);
        }
    }
}
