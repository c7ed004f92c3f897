using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Commands;

namespace VdeSat.Flight.Host.Store;

/// <summary>
/// Looks at the records that a payload needs in order to start and to answer the ground. One that passes its CRC and still makes no
/// sense counts as damage. Messages are left out, since safe mode sets such a one aside and reports it by its ID.
/// </summary>
internal static class StoreScreen
{
    public static void DiscardUnreadable(RecordStore store)
    {
        Screen(store, Tables.Identity, (_, bytes) => Parse(StoredIdentity.Parser, bytes) is { LastReport: <= long.MaxValue });
        Screen(store, Tables.Settings, (_, bytes) => Parse(StoredSettings.Parser, bytes) is { } settings && IsSound(settings));
        Screen(store, Tables.Boards, (_, bytes) => bytes.Length == BulletinBoard.Length);
        Screen(store, Tables.Reports, (number, bytes) => Parse(Report.Parser, bytes)?.Number == number);
        Screen(store, Tables.Results, (_, bytes) => Parse(StoredResult.Parser, bytes) is { Result: not null });
        Screen(store, Tables.Doppler, (_, bytes) => Parse(DopplerTable.Parser, bytes) is { Points.Count: > 0 });
        Screen(store, Tables.Pieces, (_, bytes) => Parse(Piece.Parser, bytes) is not null);
    }

    private static bool IsSound(StoredSettings settings) =>
        settings.Quiet is null || CommandCheck.Fault(new Command { QuietPairs = settings.Quiet }) is null;

    private static void Screen(RecordStore store, byte table, Func<ulong, byte[], bool> isReadable)
    {
        foreach (ulong number in store.Numbers(table).Where(number => !isReadable(number, store.Get(table, number)!)))
        {
            store.Discard(table, number);
        }
    }

    private static T? Parse<T>(MessageParser<T> parser, byte[] bytes)
        where T : class, IMessage<T>
    {
        try
        {
            return parser.ParseFrom(bytes);
        }
        catch (Exception e) when (e is InvalidProtocolBufferException or InvalidOperationException)
        {
            return null;
        }
    }
}
