using Microsoft.Extensions.Logging;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Alarms;

/// <summary>Turns what is wrong into alarms, on the gateway that leads.</summary>
internal sealed class AlarmWatch(GatewayCore core, BrokerLink broker, ILogger log)
{
    // A broker is often a moment late at a start.
    private const int BrokerPatienceRounds = 6;

    private int _roundsWithoutBroker;

    public Task RunAsync(CancellationToken stop) => Chore.RepeatAsync("Raising alarms", _ => LookAsync(), log, stop);

    private async Task<bool> LookAsync()
    {
        if (!core.IsLeader)
        {
            return false;
        }

        List<Trouble> troubles = core.Troubles();
        string? brokerProblem = broker.Problem;
        _roundsWithoutBroker = brokerProblem is null ? 0 : _roundsWithoutBroker + 1;
        if (_roundsWithoutBroker >= BrokerPatienceRounds)
        {
            troubles.Add(new(AlarmCause.Broker, "broker", AlarmSeverity.Critical, $"the broker at {broker.Address} cannot be reached: {brokerProblem}"));
        }

        if (core.Problem is { } problem)
        {
            troubles.Add(new(AlarmCause.Other, "scheduler", AlarmSeverity.Critical, $"scheduling has stopped: {problem}"));
        }

        await core.Alarms.FollowAsync(troubles);
        return false;
    }
}
