using NodaTime;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Tests;

public class CustodyTests
{
    private static readonly Instant Review = Instant.FromUtc(2026, 3, 1, 12, 0);

    [Fact]
    public void AMessageTakesExactlyTheTransitionsThatAreDrawn()
    {
        HashSet<(string From, string To)> drawn = StateDiagram.Read("docs/states.md", "A message's custody in the gateway");
        Assert.Equal(drawn, CustodyRules.Transitions.Select(move => ($"{move.From}", $"{move.To}")).ToHashSet());

        foreach (Custody from in Enum.GetValues<Custody>())
        {
            foreach (Custody to in Enum.GetValues<Custody>().Where(to => to != from))
            {
                var message = new Message { Sender = "harbour", Via = "http", Open = true };
                Move(message, from);
                if (drawn.Contains(($"{from}", $"{to}")))
                {
                    Move(message, to);
                    Assert.Equal(to, message.Custody);
                }
                else
                {
                    Assert.Throws<InvalidOperationException>(() => Move(message, to));
                    Assert.Equal(from, message.Custody);
                }
            }
        }
    }

    private static void Move(Message message, Custody to) => message.MoveTo(to, to == Custody.Satellite ? Review : null);
}
