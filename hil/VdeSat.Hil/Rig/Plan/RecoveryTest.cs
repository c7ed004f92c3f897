using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Rig;

internal enum Fault
{
    Overflow,
    Underflow,
    Unplug,
}

/// <summary>Breaks a virtual device while data is on the air. The link must be back within a frame, and lose no message.</summary>
internal sealed class RecoveryTest(Fault fault, StationRole role, double seconds, TransferSizes sizes) : IPlanTest
{
    // Reopening a radio and locking it to time takes about two seconds, during which late bursts are the fault's doing.
    private const double SettlingS = 4;

    public string Name => $"Recovery from {Names.Of(fault)}, {(role == StationRole.Satellite ? "payload" : "ship")}";

    public async Task<TestResult> RunAsync(Bench bench, CancellationToken token)
    {
        StationLog station = role == StationRole.Satellite ? bench.Payload : bench.Ship;
        long start = bench.Now;
        Transfers transfers = await Transfers.StartAsync(bench, sizes, token);
        bool IsData(HeardBurst burst) =>
            burst.Slot >= start && burst.FirstByte is >= (int)MessageType.StartFragment and <= (int)MessageType.EndFragment;
        if (!await bench.WaitAsync(start + Bench.Slots(sizes.WithinS),
            () => bench.Ship.Heard.Exists(IsData) || bench.Payload.Heard.Exists(IsData), token))
        {
            return TestResult.Of(false, "No data was on the air to interrupt.");
        }

        long before = Count(station.Health);
        long injected = bench.Now;
        bench.Inject(fault, role, seconds);

        // An underflow strikes the next burst, whenever that is.
        bool noticed = await bench.WaitAsync(injected + Slot.PerFrame, () => Count(station.Health) > before, token);
        long over = (fault == Fault.Underflow ? bench.Now : injected) + Bench.Slots(seconds);
        bench.Faults.Add((injected, over + Bench.Slots(SettlingS)));
        await transfers.FinishAsync(token);

        // The ship speaks only when it has cause to, so a finished transfer may leave the uplink silent.
        await bench.WaitAsync(over + Slot.PerFrame, () => bench.Ship.Heard.Exists(burst => burst.Slot >= over), token);
        double? downS = (bench.Ship.Heard.Find(burst => burst.Slot >= over)?.Slot - over) * Slot.Seconds;
        double? upS = (bench.Payload.Heard.Find(burst => burst.Slot >= over)?.Slot - over) * Slot.Seconds;
        return TestResult.Of(
            noticed && downS <= 60 && (upS <= 60 || (upS is null && transfers.Succeeded)) && transfers.Succeeded,
            $"{(noticed ? "" : "The station did not notice the fault. ")}After {seconds:0.##} s of it, the downlink was "
            + $"heard again {After(downS)} and the uplink {After(upS)}; {transfers.Detail}");
    }

    private static string After(double? delayS) => delayS is null ? "never" : $"in {delayS:F1} s";

    private long Count(RadioHealth health) => fault switch
    {
        Fault.Overflow => health.Overflows,
        Fault.Underflow => health.Underflows,
        _ => health.Disconnections,
    };
}
