using VdeSat.Files;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Gateway;

/// <summary>Lets a command set up a gateway in the same way whether or not it is running.</summary>
public static class Administration
{
    /// <summary>
    /// Does the work through the running gateway or, where its folder is at hand and none runs, through one started for the
    /// purpose.
    /// </summary>
    /// <param name="target">Which gateway.</param>
    /// <param name="flags">Where a stopped one has its configuration and database.</param>
    /// <param name="mayCreate">Whether the work makes sense on a folder that no gateway has used.</param>
    /// <param name="warn">Told of doubts about the configuration.</param>
    /// <param name="work">The calls to make.</param>
    public static async Task RunAsync(
        GatewayTarget target, ConfigFlags flags, bool mayCreate, Action<string> warn, Func<GatewayClient, Task> work)
    {
        DataFolder folder = target.Folder;
        if (target.Url is null && !mayCreate && !File.Exists(folder.AdminTokenPath))
        {
            throw new InputException(
                $"No gateway has its data in {folder.Path}. Name its folder with --data, or give --url and --token-file.");
        }

        await using GatewayHost? host = target.Url is null && !folder.IsInUse()
            ? await GatewayHost.StartAsync(new HostSettings(folder, flags.Load(folder, warn)) { AdministersOnly = true })
            : null;
        using GatewayClient client = host is null ? target.Connect() : new GatewayClient(host.Url, host.AdminToken);
        await work(client);
    }
}
