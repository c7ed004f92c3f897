using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Calls the ships that have messages and have not been heard, eight to a burst, ever less often (Annex 5 §3.13.1).</summary>
internal sealed class Pager(FlightContext context, MessageTable table, Dispatcher dispatcher)
{
    // A ship needs up to a minute after it rises to read the board, and a pass lasts about ten.
    private const int MaxPauseInWindow = 2;
    private const int MaxPauseBlind = 5;

    /// <summary>Pages from this rank down are held back in this cycle, because ships that have answered are still waiting.</summary>
    public int RankFloor { get; set; } = -1;

    /// <summary>The message whose ship is to be paged first, if any.</summary>
    public MessageEntry? First(bool mayBeBlind)
    {
        MessageEntry? entry = dispatcher.First(Need.Page);
        entry = entry is not null && entry.Rank > RankFloor ? entry : null;
        return entry ?? (mayBeBlind && RankFloor < 0 ? dispatcher.First(Need.BlindPage) : null);
    }

    public int Write()
    {
        int length = Paging.Write(context.Buffer, 0);
        for (int index = 0; index < Paging.Entries && First(mayBeBlind: true) is { } entry; index++)
        {
            Contact contact = entry.Contact!;
            int most = entry.WindowCount > 0 ? MaxPauseInWindow : MaxPauseBlind;
            int pause = contact.Pages / 3 < most ? contact.Pages / 3 : most;
            contact.NextPage = context.AnswerBy + (pause * LinkRules.SubframeSlots);
            contact.Pages++;
            entry.Hindrance = entry.Hindrance == Reason.NoCapacity ? Reason.NoAnswer : entry.Hindrance;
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
