namespace VdeSat.Flight.Tests;

public sealed class StateDiagramTests
{
    [Fact]
    public void A_message_may_take_exactly_the_transitions_drawn() =>
        Compare<MessageState>("A message on board", Transitions.Allows);

    [Fact]
    public void A_downlink_session_may_take_exactly_the_transitions_drawn() =>
        Compare<DownlinkState>("A downlink session", Transitions.Allows);

    [Fact]
    public void An_uplink_session_may_take_exactly_the_transitions_drawn() =>
        Compare<UplinkState>("An uplink session", Transitions.Allows);

    private static void Compare<T>(string heading, Func<T, T, bool> allows)
        where T : struct, Enum
    {
        T[] states = Enum.GetValues<T>();
        IEnumerable<(string, string)> allowed =
            states.SelectMany(start => states.Where(end => allows(start, end)).Select(end => (start.ToString(), end.ToString())));

        Assert.Equal(StateDiagram.Read("docs/payload-states.md", heading).Order(), allowed.Order());
    }
}
