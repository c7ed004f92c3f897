using VdeSat.Referee.Evidence;
using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Rules;

/// <summary>What a burst can get wrong by itself, whatever its slot.</summary>
internal static class MessageRules
{
    public static void Check(Exchange exchange, Findings findings)
    {
        foreach (Burst burst in exchange.Bursts)
        {
            if (burst.Contents.Fault is var (table, text))
            {
                findings.Breach(Subject.Format, $"§3.10, Table {table}", burst, text);
            }

            if (burst.Contents.UnknownType is not null)
            {
                findings.Doubt("a message of a type that M.2092-1 does not define, and the rest of its burst", burst);
            }

            burst.Messages.ForEach(message => CheckLink(burst, message, findings));
            burst.Fragments.ForEach(fragment => CheckFragment(burst, fragment, findings));
            foreach (AllocationEntry entry in burst.OfType(Message.Allocation).SelectMany(message => message.Entries()))
            {
                if (Link.Find(entry.Link) is null || entry.Link == Link.UplinkSignalling.Id)
                {
                    findings.Breach(
                        Subject.Allocation, "§3.10.6", burst,
                        $"LC {entry.Channel} is allocated with Link {entry.Link}, which carries no VDE-SAT fragments");
                }
            }
        }
    }

    private static void CheckLink(Burst burst, Message message, Findings findings)
    {
        (string clause, Link link) = message.Functions[0] switch
        {
            Function.Bbsc => ("§3.5.1", Link.DownlinkSignalling),
            Function.Asc => ("§3.5.2", Link.DownlinkSignalling),
            Function.Dsch => ("§3.5.3", Link.UplinkSignalling),
            Function.Rac => ("§3.5.4", Link.UplinkSignalling),
            _ => ("§3.5.5", burst.Link),
        };
        if (burst.Link != link)
        {
            findings.Breach(Subject.SlotFunction, clause, burst,
                $"a type {message.Type} is sent on Link {burst.Link.Id}, but its channel uses Link {link.Id}");
        }
    }

    private static void CheckFragment(Burst burst, Fragment fragment, Findings findings)
    {
        if (fragment.IsStart && fragment.Number != 0)
        {
            findings.Breach(Subject.FragmentNumber, "§3.10.7", burst, $"{fragment} is a start fragment, whose number must be 0");
        }

        if (!fragment.IsStart && fragment.Number == 0)
        {
            findings.Breach(
                Subject.FragmentNumber, "§3.10.7", burst, $"{fragment} is of type {fragment.Type}, but a session opens with a start fragment");
        }

        if (fragment is { IsEnd: true, Number: 1, Data.IsEmpty: true })
        {
            findings.Breach(
                Subject.FragmentNumber, "§3.10.7 a", burst, $"{fragment} is an empty end fragment, but what fits the start fragment goes alone");
        }

        if (fragment.Session == 0)
        {
            findings.Breach(Subject.Format, "§3.10.7", burst, $"{fragment} has session ID 0, which stands for short messages");
        }
    }
}
