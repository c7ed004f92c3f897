using NodaTime;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Tests;

public sealed class CommandIdTests
{
    [Fact]
    public async Task A_silence_outranks_a_time_tagged_resume_though_the_gateway_restarts_with_an_earlier_clock()
    {
        using var rig = new Rig();
        ScriptedPayload payload = await rig.AddSatelliteAsync();
        rig.Run(30);
        await rig.Core.Satellites.Safety.ScheduleAsync(1, OrderKind.Resume, rig.Now + Duration.FromHours(2), new(), "olga");
        rig.Run(1);
        ulong resume = payload.Commands.First(command => command.TimeTagged is not null).Id;

        rig.Restart(whileDown: () => rig.Clock.Advance(Duration.FromMinutes(-10)));
        await rig.Core.Satellites.SetSilenceAsync(1, silent: true, "ivar");
        rig.Run(1);

        Assert.True(payload.Commands.First(command => command.Silence is not null).Id > resume);
    }
}
