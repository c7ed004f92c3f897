namespace VdeSat.Hil.Rig;

/// <summary>A file each way must arrive once, byte for byte, and its sender must be told.</summary>
internal sealed class TransferTest(TransferSizes sizes) : IPlanTest
{
    public string Name => sizes switch
    {
        { UpBytes: 0 } => "Transfer to the ship",
        { DownBytes: 0 } => "Transfer to shore",
        _ => "Transfers both ways",
    };

    public async Task<TestResult> RunAsync(Bench bench, CancellationToken token)
    {
        Transfers transfers = await Transfers.StartAsync(bench, sizes, token);
        await transfers.FinishAsync(token);
        return TestResult.Of(transfers.Succeeded, transfers.Detail);
    }
}
