using VdeSat.Codec;

namespace VdeSat.Hil.Rig;

/// <summary>How much to send each way, 0 for nothing, and how long it may take.</summary>
internal readonly record struct TransferSizes(int DownBytes, int UpBytes, double WithinS);

/// <summary>A file on its way from shore to the ship and one from the ship to shore, followed at both ends.</summary>
internal sealed class Transfers
{
    private readonly Bench _bench;
    private readonly TransferSizes _sizes;
    private readonly long _startSlot;
    private readonly Leg _down;
    private readonly Leg _up;
    private string? _downId;

    private Transfers(Bench bench, TransferSizes sizes)
    {
        (_bench, _sizes, _startSlot) = (bench, sizes, bench.Now);
        _down = new Leg("to the ship", bench.NewFile(sizes.DownBytes));
        _up = new Leg("to shore", bench.NewFile(sizes.UpBytes));
    }

    public bool Succeeded => Legs.All(leg => leg.Problem is null && leg.DoneSlot is not null);

    public string Detail => string.Join("; ", Legs.Select(leg => $"{leg.File.Content.Length} bytes {leg.Direction} " + (leg switch
    {
        { Problem: string problem } => problem,
        { DoneSlot: long slot } => $"delivered intact in {(slot - _startSlot) * Slot.Seconds:F0} s",
        { Copies: > 0 } => "arrived, but the sender was not told",
        _ => $"did not arrive within {_sizes.WithinS:F0} s",
    }))) + ".";

    private IEnumerable<Leg> Legs => new[] { _down, _up }.Where(leg => leg.File.Content.Length > 0);

    public static async Task<Transfers> StartAsync(Bench bench, TransferSizes sizes, CancellationToken token)
    {
        var transfers = new Transfers(bench, sizes);
        if (sizes.DownBytes > 0)
        {
            transfers._downId = await bench.Shore.SendAsync(bench.Rig.Mmsi, transfers._down.File.Name, transfers._down.File.Content, token);
        }

        if (sizes.UpBytes > 0)
        {
            (string name, byte[] content) = transfers._up.File;
            await File.WriteAllBytesAsync(Path.Combine(bench.ShipFolder, name), content, token);
            File.Move(Path.Combine(bench.ShipFolder, name), Path.Combine(bench.ShipFolder, "outbox", name));
        }

        return transfers;
    }

    public Task FinishAsync(CancellationToken token) =>
        _bench.WaitAsync(_startSlot + Bench.Slots(_sizes.WithinS), () => FollowAsync(token), token);

    private async Task<bool> FollowAsync(CancellationToken token)
    {
        if (_downId is not null && !_down.IsOver)
        {
            string state = await _bench.Shore.StateAsync(_downId, token);
            _down.Copies = 0;
            string pattern = Path.GetFileNameWithoutExtension(_down.File.Name);
            foreach (string path in Directory.EnumerateFiles(Path.Combine(_bench.ShipFolder, "inbox"), pattern + "*"))
            {
                _down.Arrived(await File.ReadAllBytesAsync(path, token));
            }

            _down.Reported(state == "delivered", state is "failed" or "expired" or "cancelled", _bench.Now);
        }

        if (_sizes.UpBytes > 0)
        {
            bool delivered = File.Exists(Path.Combine(_bench.ShipFolder, "delivered", _up.File.Name));
            foreach ((string name, byte[] content) in await _bench.Shore.TakeInboxAsync(token))
            {
                if (name == _up.File.Name)
                {
                    _up.Arrived(content);
                }
            }

            _up.Reported(delivered, File.Exists(Path.Combine(_bench.ShipFolder, "failed", _up.File.Name)), _bench.Now);
        }

        return Legs.All(leg => leg.IsOver);
    }

    private sealed class Leg(string direction, (string Name, byte[] Content) file)
    {
        public string Direction => direction;

        public (string Name, byte[] Content) File => file;

        public int Copies { get; set; }

        public long? DoneSlot { get; private set; }

        public string? Problem { get; private set; }

        public bool IsOver => DoneSlot is not null || Problem is not null;

        public void Arrived(byte[] content)
        {
            if (Problem is not null)
            {
                return;
            }

            Copies++;
            if (Copies > 1)
            {
                Problem = "arrived twice";
            }
            else if (!content.AsSpan().SequenceEqual(file.Content))
            {
                Problem = "arrived changed";
            }
        }

        public void Reported(bool delivered, bool failed, long slot)
        {
            if (failed)
            {
                Problem ??= "were reported failed";
            }
            else if (delivered && Copies == 0)
            {
                Problem ??= "were reported delivered, but did not arrive";
            }

            DoneSlot ??= delivered ? slot : null;
        }
    }
}
