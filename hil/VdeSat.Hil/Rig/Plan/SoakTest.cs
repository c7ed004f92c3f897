using VdeSat.Codec;

namespace VdeSat.Hil.Rig;

/// <summary>Keeps files moving both ways for a time, by default until the satellite sets.</summary>
internal sealed class SoakTest(double? seconds, TransferSizes sizes) : IPlanTest
{
    // No round starts later than this before the end, so that each has time to finish.
    private const double LastRoundS = 150;

    public string Name => "Soak";

    public async Task<TestResult> RunAsync(Bench bench, CancellationToken token)
    {
        long start = bench.Now;
        long end = seconds is double length ? start + Bench.Slots(length) : Bench.SlotOf(bench.Rig.Pass.Los);
        int rounds = 0;
        do
        {
            Transfers transfers = await Transfers.StartAsync(bench, sizes, token);
            await transfers.FinishAsync(token);
            rounds++;
            if (!transfers.Succeeded)
            {
                return TestResult.Of(false, $"Round {rounds}: {transfers.Detail}");
            }
        }
        while (bench.Now + Bench.Slots(LastRoundS) < end);

        await bench.WaitAsync(end, () => false, token);
        return TestResult.Of(
            true, $"{rounds} rounds of {sizes.DownBytes} bytes down and {sizes.UpBytes} up, all delivered intact, in "
            + $"{(bench.Now - start) * Slot.Seconds:F0} s.");
    }
}
