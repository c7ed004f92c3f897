namespace VdeSat.Hil.Rig;

/// <summary>
/// Both ends turn round as fast as a slot map makes them (Annex 5 §3.6): the ship answers in the slot after a downlink burst, and
/// the satellite sends again after one guard slot. A receiver that recovers slowly loses the bursts beside the turns.
/// </summary>
internal sealed class TurnaroundTest(int turns, double maxLoss) : IPlanTest
{
    private const double Cn0DbHz = 65;

    // Unspread, and with little time to spare in their slots.
    private const int Downlink = 34;
    private const int Uplink = 21;

    public string Name => "Half-duplex turnaround";

    public async Task<TestResult> RunAsync(Bench bench, CancellationToken token)
    {
        var cycle = new TestPattern(0, CycleSlots: 18, turns, Cn0DbHz, [new(0, Downlink), new(15, Uplink), new(16, Uplink)]);
        TestPattern played = (await bench.PlayAsync([cycle], token))[0];
        int[] heard =
            [.. played.Bursts.Select(
                burst => bench.Ship.Heard.Concat(bench.Payload.Heard).Count(b => b.IsPattern && played.Starts(burst, b.Slot)))];
        return TestResult.Of(
            heard.All(count => turns - count <= maxLoss * turns),
            $"Of {turns} turns, the payload heard the slot just after its burst in {heard[1]} and the slot before its guard in {heard[2]}; "
            + $"the ship heard the burst between its own in {heard[0]}.");
    }
}
