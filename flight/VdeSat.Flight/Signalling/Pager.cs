using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Calls the ships that have messages and have not been heard, eight to a burst, ever less often (Annex 5 §3.13.1).</summary>
internal sealed class Pager(FlightContext context, MessageTable table, Dispatcher dispatcher)
{
    // A ship needs up to a minute after it rises to read the board, and a pass lasts about ten.
    private const int MaxPauseInWindow = 2;
    private const int MaxPauseBlind = 5;

    // The pause grows by a subframe after this many pages.
    private const int PagesPerPauseStep = 3;

    /// <summary>Pages from this rank down are held back in this cycle, because ships that have answered are still waiting.</summary>
    public int RankFloor { get; set; } = -1;

    /// <summary>The message whose ship is to be paged first, if any.</summary>
    public MessageEntry? First(bool mayBeBlind)
    {
        if (dispatcher.First(Need.Page) is { } entry && entry.Rank > RankFloor)
        {
            return entry;
        }

        return mayBeBlind && RankFloor < 0 ? dispatcher.First(Need.BlindPage) : null;
    }

    public int Write()
    {
        int length = Paging.Write(context.Buffer, 0);
        for (int index = 0; index < Paging.Entries && First(mayBeBlind: true) is { } entry; index++)
        {
            Contact contact = entry.Contact!;
            int most = entry.WindowCount > 0 ? MaxPauseInWindow : MaxPauseBlind;
            int pause = Bounds.Min(contact.Pages / PagesPerPauseStep, most);
            contact.NextPage = context.AnswerBy + (pause * LinkRules.SubframeSlots);
            contact.Pages++;
            if (entry.Hindrance == Reason.NoCapacity)
            {
                entry.Hindrance = Reason.NoAnswer;
            }

            Paging.Set(context.Buffer, 0, index, contact.Station);
            context.Count(Counter.Pages);

            // A ship that stays away is paged for hours, which is not news each time.
            if ((contact.Pages & (contact.Pages - 1)) == 0)
            {
                table.Report(entry, EventCode.Paged, contact.Pages);
            }
        }

        return length;
    }
}
