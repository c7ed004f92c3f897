using Microsoft.Win32.SafeHandles;
using VdeSat.Files.Storage;

namespace VdeSat.Files.Tests;

public sealed class DiskTests
{
    [SkippableFact]
    public void A_sync_that_the_system_refuses_is_an_error()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The descriptor is Linux's.");
        using var unopened = new SafeFileHandle(int.MaxValue, ownsHandle: false);

        Assert.StartsWith("store: ", Assert.Throws<IOException>(() => Disk.Direct.Sync("store", unopened)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_store_is_used_while_a_commit_hangs_and_counts_as_durable_only_what_that_commit_took()
    {
        using var folder = new TempFolder();
        using var disk = new GatedDisk();
        using (var store = new RecordStore(folder.Path, disk: disk))
        {
            // Enough is replaced that the hanging commit is a rewrite, which changes the file under the reads.
            for (int round = 0; round < 4; round++)
            {
                store.Put(1, 1, Filled(round, 150_000));
                store.Commit();
            }

            disk.Gate.Reset();
            store.Put(1, 2, Filled(2, 100));
            store.BeginCommit();
            store.Put(1, 2, Filled(7, 100));
            Assert.Equal(Filled(3, 150_000), store.Get(1, 1));
            Assert.Equal((false, 4), (store.TryEndCommit(), store.DurableChanges));

            disk.Gate.Set();
            Assert.True(disk.Wait(TimeSpan.FromMinutes(1)) && store.TryEndCommit());
            Assert.Equal((6, 5), (store.Changes, store.DurableChanges));
            Assert.Equal(Filled(3, 150_000), store.Get(1, 1));
            Assert.Equal(Filled(7, 100), store.Get(1, 2));
            Assert.InRange(new FileInfo(folder[RecordStore.FileName]).Length, 150_000, 151_000);
        }

        using var reopened = new RecordStore(folder.Path, sync: false);
        Assert.Equal(Filled(2, 100), reopened.Get(1, 2));
    }

    private static byte[] Filled(int value, int length) => [.. Enumerable.Repeat((byte)value, length)];

    private sealed class GatedDisk() : Disk(inBackground: true), IDisposable
    {
        public ManualResetEventSlim Gate { get; } = new(initialState: true);

        public override void Sync(string path, SafeFileHandle file) => Gate.Wait();

        public void Dispose() => Gate.Dispose();
    }
}
