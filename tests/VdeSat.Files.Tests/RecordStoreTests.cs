using VdeSat.Files.Storage;

namespace VdeSat.Files.Tests;

public sealed class RecordStoreTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string JournalPath => _folder[RecordStore.FileName];

    [Theory]
    [InlineData("cut")]
    [InlineData("zeros")]
    [InlineData("noise")]
    public void A_write_torn_at_any_byte_leaves_exactly_the_commits_before_it(string tail)
    {
        List<(long End, string Contents)> commits = WriteHistory();
        byte[] whole = File.ReadAllBytes(JournalPath);
        var random = new Random(2);
        for (int cut = Journal.HeaderBytes; cut <= whole.Length; cut++)
        {
            byte[] torn = [.. whole[..cut], .. new byte[tail == "cut" ? 0 : whole.Length - cut]];
            random.NextBytes(tail == "noise" ? torn.AsSpan(cut) : []);
            File.WriteAllBytes(JournalPath, torn);
            string expected = commits.Last(commit => commit.End <= torn.AsSpan().CommonPrefixLength(whole)).Contents;

            using (RecordStore store = Open())
            {
                Assert.Equal(expected, Contents(store));
                Assert.NotEqual(StoreDamage.LostRecords, store.Damage);
                store.Put(9, 1, [42]);
                store.Commit();
            }

            using RecordStore again = Open();
            Assert.Equal((expected, StoreDamage.None), (Contents(again), again.Damage));
            Assert.Equal([42], again.Get(9, 1));
        }
    }

    [Fact]
    public void A_rewrite_cut_short_is_ignored()
    {
        string expected = WriteHistory()[^1].Contents;
        File.WriteAllBytes(JournalPath + ".new", File.ReadAllBytes(JournalPath)[..100]);

        using RecordStore store = Open();

        Assert.Equal(expected, Contents(store));
        Assert.False(File.Exists(JournalPath + ".new"));
    }

    [Fact]
    public void Damage_in_the_middle_is_reported_and_the_rest_is_kept()
    {
        using (RecordStore store = Open())
        {
            for (ulong number = 0; number < 3; number++)
            {
                store.Put(0, number, new byte[100]);
                store.Commit();
            }
        }

        byte[] bytes = File.ReadAllBytes(JournalPath);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(JournalPath, bytes);

        using RecordStore damaged = Open();
        Assert.Equal(StoreDamage.LostRecords, damaged.Damage);
        Assert.Equal([0UL, 2UL], damaged.Numbers(0));
        Assert.Equal(bytes, File.ReadAllBytes(JournalPath + ".damaged"));
    }

    [Fact]
    public void The_file_stays_bounded_under_churn()
    {
        var random = new Random(3);
        var model = new Dictionary<ulong, byte[]>();
        using (RecordStore store = Open())
        {
            for (int i = 0; i < 2000; i++)
            {
                ulong number = (ulong)random.Next(20);
                random.NextBytes(model[number] = new byte[random.Next(10_000)]);
                store.Put(0, number, model[number]);
                store.Commit();
                Assert.InRange(new FileInfo(JournalPath).Length, 0, (2 * 20 * 10_000) + RecordStore.SlackBytes);
            }

            Assert.All(model, record => Assert.Equal(record.Value, store.Get(0, record.Key)));
        }

        using RecordStore again = Open();
        Assert.All(model, record => Assert.Equal(record.Value, again.Get(0, record.Key)));
    }

    [Fact]
    public void Version_1_is_read_and_a_newer_one_is_refused_by_name()
    {
        // Written with Python from the format's description: record 5 of table 1, then record 6 with 5 deleted.
        byte[] fixture = Convert.FromHexString(
            "5644455341544a4c0100000078563412c23dcef40e000000676c1280fdfe1b5f0105000000000000000100000061"
            + "1c000000dbfe11d6ea2800ee010500000000000000ffffffff010600000000000000020000006869");
        File.WriteAllBytes(JournalPath, fixture);
        using (RecordStore store = Open())
        {
            Assert.Equal("1/6=6869", Contents(store));
        }

        fixture[8] = 2;
        File.WriteAllBytes(JournalPath, fixture);
        Assert.Contains("version 2", Assert.Throws<InvalidDataException>(Open).Message, StringComparison.Ordinal);
        Assert.Equal(fixture, File.ReadAllBytes(JournalPath));
    }

    [Fact]
    public void A_folder_has_one_user()
    {
        using RecordStore first = Open();

        Assert.Contains("another process", Assert.Throws<IOException>(Open).Message, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private static string Contents(RecordStore store) => string.Join(
        ' ',
        from table in new byte[] { 0, 1 }
        from number in store.Numbers(table)
        select $"{table}/{number}={Convert.ToHexString(store.Get(table, number)!)}");

    private RecordStore Open() => new(_folder.Path, sync: false);

    private List<(long End, string Contents)> WriteHistory()
    {
        var random = new Random(1);
        using RecordStore store = Open();
        List<(long, string)> commits = [(Journal.HeaderBytes, "")];
        for (int commit = 0; commit < 6; commit++)
        {
            byte[] value = new byte[random.Next(120)];
            random.NextBytes(value);
            store.Put(0, (ulong)random.Next(4), value);
            store.Put(1, (ulong)commit, [(byte)commit]);
            store.Delete(0, (ulong)random.Next(4));
            store.Commit();
            commits.Add((new FileInfo(JournalPath).Length, Contents(store)));
        }

        return commits;
    }
}
