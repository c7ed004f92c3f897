namespace VdeSat.Feeder.Tests;

public class StateTests
{
    [Fact]
    public void TheGroundMayTakeExactlyTheTransitionsThatAreDrawn() => Assert.Equal(
        StateDiagram.Read("docs/states.md", "The feeder session at the gateway"),
        GroundSession.Transitions.Select(move => ($"{move.From}", $"{move.To}")).ToHashSet());

    [Fact]
    public void ThePayloadMayTakeExactlyTheTransitionsThatAreDrawn() => Assert.Equal(
        StateDiagram.Read("docs/states.md", "The feeder session at the payload"),
        PayloadFeeder.Transitions.Select(move => ($"{move.From}", $"{move.To}")).ToHashSet());
}
