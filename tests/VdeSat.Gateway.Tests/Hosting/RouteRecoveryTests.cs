using Microsoft.EntityFrameworkCore;

namespace VdeSat.Gateway.Tests.Hosting;

public sealed class RouteRecoveryTests
{
    [Fact]
    public async Task A_message_that_waits_for_a_renamed_route_takes_the_new_one()
    {
        await using RunningGateway gateway = await RunningGateway.StartAsync("routes: [{name: old, folder: blocked}]");
        gateway.Folder.Write("blocked", "a file where the folder should be");
        long id = await gateway.FromShipAsync(257000001, "noon.txt", [1]);
        await Eventually.HoldsAsync(() => gateway.Core.Inbox.Get(id)!.Routed);

        gateway.Yaml = "routes: [{name: new, folder: archive}]";
        await gateway.RestartAsync();

        await Eventually.HoldsAsync(() => gateway.Core.Inbox.Get(id)!.TakenAt is not null);
        Assert.Single(Directory.GetFiles(gateway.Folder["archive/257000001"]));
        Assert.Equal(["new"], gateway.Core.Database.Read(db => db.RouteDeliveries.Select(d => d.Route).ToList()));
    }

    [Fact]
    public async Task A_delivery_that_cannot_be_recorded_is_not_made_again()
    {
        await using RunningGateway gateway = await RunningGateway.StartAsync("routes: [{name: archive, folder: archive}]");
        await gateway.Core.Database.WriteAsync(db => db.Database.ExecuteSqlRaw(
            "CREATE TRIGGER refuse BEFORE UPDATE ON RouteDeliveries BEGIN SELECT RAISE(ABORT, 'no room'); END"));
        long id = await gateway.FromShipAsync(257000001, "noon.txt", [1]);
        await Eventually.HoldsAsync(() => gateway.Log.Any(line => line.Contains("Route archive is held up", StringComparison.Ordinal)));

        await gateway.Core.Database.WriteAsync(db => db.Database.ExecuteSqlRaw("DROP TRIGGER refuse"));

        await Eventually.HoldsAsync(() => gateway.Core.Inbox.Get(id)!.TakenAt is not null);
        Assert.Single(gateway.Log, line => line.Contains("Route archive took", StringComparison.Ordinal));
    }
}
