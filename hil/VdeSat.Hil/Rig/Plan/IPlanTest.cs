using VdeSat.Reports;

namespace VdeSat.Hil.Rig;

/// <summary>One test of a rig's plan.</summary>
internal interface IPlanTest
{
    string Name { get; }

    Task<TestResult> RunAsync(Bench bench, CancellationToken token);
}

public enum Outcome
{
    Passed,
    Failed,
    Skipped,
}

/// <summary>A test's verdict, with what was measured in a sentence.</summary>
public sealed record TestResult(Outcome Outcome, string Detail)
{
    public string Name { get; init; } = "";

    public double Seconds { get; init; }

    public Chart? Plot { get; init; }

    public string OutcomeText => Outcome switch { Outcome.Passed => "pass", Outcome.Failed => "FAIL", _ => "skipped" };

    public static TestResult Of(bool passed, string detail) => new(passed ? Outcome.Passed : Outcome.Failed, detail);
}
