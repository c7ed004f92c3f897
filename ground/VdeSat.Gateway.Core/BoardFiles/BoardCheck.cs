using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>Something to tell the operator, and the key of the board file that it concerns.</summary>
internal sealed record BoardRemark(string Key, string Text);

/// <summary>Says in an operator's words why the payload would refuse a board: all the reasons, where the payload gives the first.</summary>
internal static class BoardCheck
{
    private static readonly Duration WarnAhead = Duration.FromDays(7);

    private static readonly (SlotFunction Function, string Loss)[] Essentials =
    [
        (SlotFunction.Bbsc, "ships would never hear this board"),
        (SlotFunction.Asc, "no ship could be paged or given a channel"),
        (SlotFunction.Rac, "no ship could answer or ask to send"),
    ];

    public static List<BoardRemark> Problems(BulletinBoard board)
    {
        if (!board.IsWellFormed)
        {
            return [new("", "these bytes are not messages 1 to 6 of a bulletin board")];
        }

        List<BoardRemark> problems = [.. Enumerable.Range(0, BulletinBoard.Pairs).SelectMany(pair => PairProblems(board, pair))];
        problems.AddRange(Essentials
            .Where(essential => !PairsWith(board, essential.Function).Any())
            .Select(essential => new BoardRemark("pairs", $"no pair has any {BoardWords.Of(essential.Function)} slots, so {essential.Loss}")));
        if (board.ValidityMinutes is 0 or > BulletinBoard.MaxValidityMinutes)
        {
            problems.Add(new("validity", $"the board holds for {board.ValidityMinutes} minutes, and it must be from one minute to 45 days"));
        }

        if (board.BackupChannel != 0 && Channels.CentreHz(board.BackupChannel) == 0)
        {
            problems.Add(new("backup_channel", $"the backup channel {board.BackupChannel} does not exist; the channels are {Channels.Numbers}"));
        }

        return problems;
    }

    /// <summary>What the payload would accept, but the operator is unlikely to want.</summary>
    public static IEnumerable<BoardRemark> Warnings(BulletinBoard board, Instant now)
    {
        Instant end = BoardWords.Time(board.End);
        if (board.StartSeconds != 0 && end < now + WarnAhead)
        {
            yield return new("validity", end <= now
                ? $"the board expired at {TimeText.Format(end)}"
                : $"the board expires in {TimeText.Format(end - now)}; the satellite then falls silent unless it has the next");
        }

        if (board.StartSeconds % 60 != 0)
        {
            yield return new(
                "start", $"a board takes over on a whole minute, so this one starts at {TimeText.Format(BoardWords.Time(board.Start))}");
        }

        int[] boardChannels = [.. PairsWith(board, SlotFunction.Bbsc).Select(pair => pair.DownlinkChannel)];
        if (boardChannels.Length > 0 && !boardChannels.Any(channel => channel is Channels.LowerBoardChannel or Channels.UpperBoardChannel))
        {
            yield return new("pairs", "no BBSC is on channel 2226 or 1226, where a new ship looks for one");
        }

        if (boardChannels.Length > 0
            && !PairsWith(board, SlotFunction.Bbsc).Any(pair => pair.Function(BoardWords.Places(pair).First()) == SlotFunction.Bbsc))
        {
            yield return new("pairs", "no BBSC comes first in the frame, so a ship that another satellite serves may never find this one");
        }

        if (!PairsWith(board, SlotFunction.Data).Any())
        {
            yield return new("pairs", "no pair has a DC, so only short messages can be carried");
        }
    }

    private static IEnumerable<ChannelPair> PairsWith(BulletinBoard board, SlotFunction function) =>
        Enumerable.Range(0, BulletinBoard.Pairs).Select(board.Pair)
            .Where(pair => BoardWords.Places(pair).Any(place => pair.Function(place) == function));

    private static IEnumerable<BoardRemark> PairProblems(BulletinBoard board, int index)
    {
        ChannelPair pair = board.Pair(index);
        string name = BoardWords.PairName(index);
        (string Key, string? Text)[] findings = !BoardWords.IsUsed(pair) ? [] :
        [
            ("downlink", CarrierProblem("downlink", pair.DownlinkChannel, pair.DownlinkBandwidthKhz)),
            ("uplink", CarrierProblem("uplink", pair.UplinkChannel, pair.UplinkBandwidthKhz)),
            ("subframe", FrameProblem(pair)),
            ("subframe", DschProblem(pair)),
            ("subframe", new PairMap(index).Load(pair) switch
            {
                BoardFault.UnknownFunction => "a logical channel has a function that the standard does not define",
                BoardFault.NoRoomForGuardSlots => "the satellite needs a guard slot wherever it turns from receiving to sending, "
                    + "and those come out of the RAC; add a RAC, lengthen it, or put the uplink channels together",
                _ => null,
            }),
        ];
        return findings.Where(finding => finding.Text is not null)
            .Select(finding => new BoardRemark($"{name}.{finding.Key}", $"pair {name}: {finding.Text}"));
    }

    private static string? CarrierProblem(string direction, int channel, int khz)
    {
        if (Channels.CentreHz(channel) == 0)
        {
            return $"{direction} channel {channel} does not exist in VDE-SAT; the channels are {Channels.Numbers}";
        }

        if (khz is not (50 or 100 or 150))
        {
            return $"the {direction} is {khz} kHz wide, and it must be 50, 100 or 150";
        }

        IEnumerable<string> wideEnough = Channels.Numbers.Split(", ").Where(other => Channels.Fits(int.Parse(other, provider: null), khz));
        return Channels.Fits(channel, khz)
            ? null
            : $"{khz} kHz on {direction} channel {channel} would spill out of the VDE band; narrow it, or use one of {string.Join(", ", wideEnough)}";
    }

    private static string? FrameProblem(ChannelPair pair)
    {
        (int subframe, int room) = (pair.SubframeSlots(), Slot.PerFrame - pair.Slots(0));
        if (subframe > 0 && room % subframe == 0)
        {
            return null;
        }

        const int Unit = ChannelPair.SlotsPerUnit;
        IEnumerable<string> fitting = Enumerable.Range(1, room / Unit).Select(units => units * Unit).Where(size => room % size == 0)
            .OrderBy(size => Math.Abs(size - subframe)).Take(2)
            .Select(size => $"{size} slots ({Math.Abs(size - subframe)} {(size > subframe ? "more" : "fewer")})");
        string fault = subframe switch
        {
            0 => "the subframe has none",
            _ when subframe > room => $"one subframe of {subframe} overruns that by {subframe - room}",
            _ => $"subframes of {subframe} leave {room % subframe} of them over",
        };
        return $"the slot map does not fill the frame. After the {pair.Slots(0)} slots that come once, {room} of its {Slot.PerFrame} remain, "
            + $"and {fault}. Make the subframe {string.Join(" or ", fitting)}";
    }

    private static string? DschProblem(ChannelPair pair)
    {
        int dataChannels = BoardWords.Places(pair).Count(place => pair.Function(place) == SlotFunction.Data);
        int slots = BoardWords.Places(pair).Where(place => place > 0 && pair.Function(place) == SlotFunction.Dsch).Sum(pair.Slots);
        int needed = dataChannels * PairMap.UplinkSignallingSlots;
        int rounded = (needed + ChannelPair.SlotsPerUnit - 1) / ChannelPair.SlotsPerUnit * ChannelPair.SlotsPerUnit;
        return slots >= needed
            ? null
            : $"ships acknowledge each DC in 5 DSCH slots, so {dataChannels} DCs need {needed}, and the subframe has {slots}. "
                + $"Make the DSCH {rounded} slots, or keep to {slots / PairMap.UplinkSignallingSlots} DCs";
    }
}
