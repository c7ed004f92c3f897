using VdeSat.Codec;

namespace VdeSat.Hil.Rig;

/// <summary>The ship, which starts knowing nothing, must report that it has the bulletin board.</summary>
internal sealed class BoardTest(double withinS) : IPlanTest
{
    public string Name => "Board acquisition";

    public async Task<TestResult> RunAsync(Bench bench, CancellationToken token)
    {
        ChildProcess ship = bench.Processes.Single(process => process.Name == "ship");
        long from = Math.Max(bench.Now, Bench.SlotOf(bench.Rig.Start));
        bool acquired =
            await bench.WaitAsync(from + Bench.Slots(withinS), () => bench.Ship.Heard.Count > 0 && ship.HasPrinted(IsBoardEvent), token);
        List<HeardBurst> heard = bench.Ship.Heard;
        return TestResult.Of(acquired, acquired
            ? $"The ship had the board {(bench.Now - heard[0].Slot) * Slot.Seconds:F1} s after the first burst that it "
                + $"heard, at {heard.Average(b => b.Cn0DbHz):F1} dBHz."
            : $"No board within {withinS:F0} s: the payload sent {bench.Payload.Health.BurstsSent} bursts, and the ship heard {heard.Count}. "
                + "Check the cable, the gains, correct_ppm and tx_delay_us.");
    }

    private static bool IsBoardEvent(string line) => line.Contains("\"event\":\"board", StringComparison.Ordinal);
}
