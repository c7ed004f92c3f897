using VdeSat.Gateway.Messages;
using VdeSat.Sim.Running;

namespace VdeSat.Sim.Results;

/// <summary>The figures for some messages taken together. A broadcast counts as one message, and as a success once it is sent.</summary>
public sealed class Tally
{
    public Tally(IEnumerable<Tracked> messages)
    {
        Messages = [.. messages];
        LatenciesS = [.. Messages.Select(message => message.LatencyS).OfType<double>().Order()];
        Succeeded = Messages.Count(message => message.Succeeded);
        Shortfalls =
        [
            .. Messages.Where(message => !message.Succeeded).CountBy(message => (message.State, message.Reason!))
                .OrderByDescending(group => group.Value).Select(group => (group.Key.State, group.Key.Item2, group.Value)),
        ];
    }

    public IReadOnlyList<Tracked> Messages { get; }

    /// <summary>Those of the messages that succeeded, shortest first.</summary>
    public IReadOnlyList<double> LatenciesS { get; }

    public int Succeeded { get; }

    /// <summary>Why the others did not, commonest first.</summary>
    public IReadOnlyList<(MessageState State, string Reason, int Count)> Shortfalls { get; }

    public double? DeliveryRatio => Messages.Count > 0 ? (double)Succeeded / Messages.Count : null;

    public long DeliveredBytes => Messages.Where(message => message.Succeeded).Sum(message => (long)message.Entry.Bytes);

    /// <summary>The state that all share, or else the commonest among those that fell short.</summary>
    public MessageState State => Shortfalls.Count > 0 ? Shortfalls[0].State : Messages[0].State;

    public double? MeanLatencyS => LatenciesS.Count > 0 ? LatenciesS.Average() : null;

    /// <summary>A quantile of the latency, by nearest rank.</summary>
    public double? LatencyS(double quantile) =>
        LatenciesS.Count > 0 ? LatenciesS[Math.Max(0, (int)Math.Ceiling(quantile * LatenciesS.Count) - 1)] : null;
}
