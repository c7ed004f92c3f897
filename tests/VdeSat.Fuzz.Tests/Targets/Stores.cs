using System.Numerics;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Terminal;
using VdeSat.Terminal.Folders;

namespace VdeSat.Fuzz.Tests.Targets;

/// <summary>Store files. One that cannot be used must be refused with an <see cref="InvalidDataException"/> that names it.</summary>
internal static class Stores
{
    private const int Tables = 32;

    private static readonly byte[] Header = [.. "VDESATJL"u8, 1, 0, 0, 0, 0, 0, 0, 0];

    /// <summary>The input is tried as a whole file, and then as blocks with sound CRCs, a chunk each.</summary>
    public static void ReadJournal(byte[] input)
    {
        byte[][] files = [input, [.. Header, .. Crc(Header), .. Chunks.Split(input).SelectMany(Block)]];
        foreach (byte[] file in files)
        {
            using var scratch = new Scratch();
            File.WriteAllBytes(scratch[RecordStore.FileName], file);
            using RecordStore? store = OpenOrRefuse(scratch, () => new RecordStore(scratch.Folder, sync: false));
            if (store is not null)
            {
                Assert.InRange(Dump(store).Sum(record => record.Length - 2), 0, file.Length);
                store.Put(1, 1, [1]);
                store.Commit();
            }
        }
    }

    public static IEnumerable<byte[]> Journals()
    {
        byte[] put = [1, .. BitConverter.GetBytes(7L), .. BitConverter.GetBytes(70), .. new byte[70]];
        byte[] delete = [1, .. BitConverter.GetBytes(7L), .. BitConverter.GetBytes(-1)];
        return [Chunks.Join([put, [.. delete, .. put]]), [.. Header, .. Crc(Header), .. Block(put), .. Block(delete), .. Block(put)]];
    }

    /// <summary>A chunk is a record: its table, its number in one byte, and its value. The payload may go to safe mode, but must answer.</summary>
    public static void StartPayload(byte[] input)
    {
        using var scratch = new Scratch();
        Fill(scratch.Folder, input);
        using Satellite? satellite = OpenOrRefuse(scratch, () => new Satellite(scratch.Folder, containsFaults: true));
        if (satellite is not null)
        {
            satellite.Send(new Command { Resume = new() });
            satellite.Run(Slot.PerFrame / 2);
            satellite.Send(new Command { Silence = new() });
            Assert.True(satellite.Host.IsCut && satellite.Host.IsInContact);
            Assert.Contains(satellite.Reports, report => report.Result?.CommandId == 2);
        }
    }

    public static IEnumerable<byte[]> PayloadRecords()
    {
        foreach (byte[] frames in Frames.Commands())
        {
            using var scratch = new Scratch();
            using (var satellite = new Satellite(scratch.Folder))
            {
                satellite.Send([.. Chunks.Split(frames).SelectMany(frame => Frame.Parser.ParseFrom(frame).Commands)]);
                satellite.Run(Slot.PerFrame / 30);
                satellite.Host.Stop();
            }

            using var store = new RecordStore(scratch.Folder, sync: false);
            yield return Chunks.Join(Dump(store));
        }
    }

    public static void StartShip(byte[] input)
    {
        using var scratch = new Scratch();
        Fill(scratch["state"], input);
        var options = new TerminalOptions(new StationId(Satellite.Ship));
        var printer = new EventPrinter(TextWriter.Null, json: true);
        using FolderShip? ship = OpenOrRefuse(scratch, () => new FolderShip(options, scratch.Folder, new FakeClock(Satellite.Start), printer));
        ship?.Poll();
    }

    public static IEnumerable<byte[]> ShipRecords() => [Chunks.Join([[0, 0, 1, .. "257000001"u8], [1, 1, .. BitConverter.GetBytes(5L)], [2, 9]])];

    private static T? OpenOrRefuse<T>(Scratch scratch, Func<T> open)
        where T : class
    {
        try
        {
            return open();
        }
        catch (InvalidDataException e) when (e.Message.Contains(scratch.Folder, StringComparison.Ordinal))
        {
            return null;
        }
    }

    private static void Fill(string folder, byte[] input)
    {
        using var store = new RecordStore(folder, sync: false);
        foreach (byte[] record in Chunks.Split(input).Where(record => record.Length >= 2))
        {
            store.Put(record[0], record[1], record[2..]);
        }

        store.Commit();
    }

    private static List<byte[]> Dump(RecordStore store) =>
    [
        .. from table in Enumerable.Range(0, Tables)
           from number in store.Numbers((byte)table)
           select (byte[])[(byte)table, (byte)number, .. store.Get((byte)table, number)!],
    ];

    private static byte[] Block(byte[] body)
    {
        byte[] length = BitConverter.GetBytes(body.Length);
        return [.. length, .. Crc(length), .. Crc(body), .. body];
    }

    private static byte[] Crc(byte[] bytes) => BitConverter.GetBytes(~bytes.Aggregate(uint.MaxValue, BitOperations.Crc32C));
}
