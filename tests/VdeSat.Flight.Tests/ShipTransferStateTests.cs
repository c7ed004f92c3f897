using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

public class ShipTransferStateTests
{
    [Fact]
    public void TheShipMayTakeExactlyTheTransitionsThatAreDrawn() => Assert.Equal(
        StateDiagram.Read("docs/states.md", "The ship's transfer"),
        TransferRules.Transitions.Select(move => ($"{move.From}", $"{move.To}")).ToHashSet());
}
