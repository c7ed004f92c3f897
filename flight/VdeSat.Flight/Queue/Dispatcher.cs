using System;
using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Goes through the queue once a cycle, ends what is out of time, and says what each other message needs next.</summary>
internal sealed class Dispatcher(FlightContext context, MessageTable table)
{
    // Without a window from the ground, a ship that has missed this many pages is probably out of view.
    private const int PagesBeforeBlind = 2;
    private const int ShortTriesPerPage = 2;

    private readonly MessageEntry[] _needy = new MessageEntry[context.Options.Messages];
    private readonly int[] _counts = new int[(int)Need.Notice + 1];
    private long _lastReview = context.Now;

    /// <summary>The messages that had a need at the last review. Those since served have <see cref="Need.None"/>.</summary>
    public int NeedyCount { get; private set; }

    public MessageEntry NeedyAt(int index) => _needy[index];

    /// <summary>The messages that had a need at the last review.</summary>
    public int CountOf(Need need) => _counts[(int)need];

    public void ReviewIfOverdue()
    {
        if (context.Now - _lastReview >= Slot.PerFrame)
        {
            Review(canTransmit: false);
        }
    }

    public void Review(bool canTransmit)
    {
        NeedyCount = 0;
        Array.Clear(_counts, 0, _counts.Length);
        for (int index = table.Count - 1; index >= 0; index--)
        {
            MessageEntry entry = table.At(index);
            if (entry.Need != Need.None)
            {
                entry.Wait(context.Cycle - 1);
            }

            entry.Need = Need.None;
            if (entry.IsOnLastChance && context.Now >= Bounds.Min(entry.Due, entry.Expiry))
            {
                table.Finish(entry, EventCode.Sent, Reason.NoNotification);
            }
            else if (context.Now >= entry.Expiry)
            {
                End(entry, EventCode.Expired);
            }
            else if (!entry.HasSession && context.Now >= entry.Due)
            {
                Need need = Decide(entry, canTransmit);
                if (need != Need.None)
                {
                    entry.Need = need;
                    _needy[NeedyCount++] = entry;
                    _counts[(int)need]++;
                }
            }
        }

        _lastReview = context.Now;
    }

    /// <summary>The first in order of those with a need. Pages that a ship has just had, and messages over a length, are left out.</summary>
    public MessageEntry? First(Need need, int maxLength = int.MaxValue)
    {
        MessageEntry? first = null;
        for (int index = 0; index < NeedyCount && CountOf(need) > 0; index++)
        {
            MessageEntry entry = _needy[index];
            if (entry.Need != need || entry.Length > maxLength)
            {
                continue;
            }

            if (need <= Need.BlindPage && entry.Contact!.NextPage > context.Now)
            {
                entry.Need = Need.None;
                entry.Waited = 0;
            }
            else if (first is null || entry.Precedes(first))
            {
                first = entry;
            }
        }

        return first;
    }

    private static Need ToSend(MessageEntry entry) => entry.Kind switch
    {
        MessageKind.Data => Need.Session,
        MessageKind.Notice => Need.Notice,
        _ => Need.Short,
    };

    private Need Decide(MessageEntry entry, bool canTransmit)
    {
        Contact contact = entry.Contact!;
        bool isInWindow = IsInWindow(entry);
        if (entry.State == MessageState.AwaitingAnswer && entry.Due > _lastReview)
        {
            // No answer came. A page costs an eighth of a short message, so find the ship again after two tries.
            if (entry.Transmissions % ShortTriesPerPage == 0)
            {
                contact.HeardAt = FlightContext.LongAgo;
            }

            entry.Hindrance = Reason.NoAnswer;
        }

        bool isReady = entry.IsUnacknowledged ? isInWindow : entry.Kind != MessageKind.Poll && contact.IsInView(context.Now);
        if (!isReady && entry.WindowCount > 0 && entry.Window >= entry.WindowCount)
        {
            // An answer to the last page may still be on its way.
            if (entry.IsUnacknowledged || context.Now >= contact.NextPage || contact.Pages == 0)
            {
                End(entry, EventCode.Failed);
            }

            return Need.None;
        }

        if (!canTransmit)
        {
            return Need.None;
        }

        if (isReady)
        {
            if (!entry.IsAnswered && !entry.IsUnacknowledged)
            {
                table.Report(entry, EventCode.Answered, (int)contact.DownlinkCn0DbHz);
            }

            entry.NoteShipInView();
            if (entry.Hindrance == Reason.NoWindow || entry.Waited > 0)
            {
                entry.Hindrance = Reason.NoCapacity;
            }

            return ToSend(entry);
        }

        entry.NoteShipOutOfView();
        return isInWindow ? ToFindShip(entry, contact) : Need.None;
    }

    private Need ToFindShip(MessageEntry entry, Contact contact)
    {
        if (entry.Hindrance is Reason.NoWindow or Reason.NoCapacity)
        {
            entry.Hindrance = contact.Pages > 0 ? Reason.NoAnswer : Reason.NoCapacity;
        }

        // A short message needs no page first (Annex 5 §3.13.7), unless the ship has already failed to answer.
        if (entry.Kind == MessageKind.AcknowledgedShort && contact.ShortInFlight is null && contact.Pages == 0)
        {
            return Need.Short;
        }

        if (context.Now < contact.NextPage)
        {
            return Need.None;
        }

        return entry.WindowCount > 0 || contact.Pages < PagesBeforeBlind ? Need.Page : Need.BlindPage;
    }

    // A window that opened and closed since the last review still gets its one chance.
    private bool IsInWindow(MessageEntry entry)
    {
        while (entry.Window < entry.WindowCount && table.WindowEnd(entry) <= (entry.HasEnteredWindow ? context.Now : _lastReview))
        {
            entry.NextWindow();
        }

        if (entry.WindowCount == 0 || entry.Window >= entry.WindowCount || table.WindowStart(entry) > context.Now)
        {
            return entry.WindowCount == 0;
        }

        if (!entry.HasEnteredWindow)
        {
            entry.EnterWindow();
            entry.Contact!.Pages = 0;
            if (entry.Contact.NextPage > context.Now + LinkRules.SubframeSlots)
            {
                entry.Contact.NextPage = context.Now;
            }
        }

        return true;
    }

    private void End(MessageEntry entry, EventCode code)
    {
        if (entry.IsUnacknowledged && entry.IsEndSent)
        {
            table.Finish(entry, EventCode.Sent);
        }
        else
        {
            table.Finish(entry, code, entry.HasSession && !entry.IsAcknowledged ? Reason.NoCapacity : entry.Hindrance);
        }
    }
}
