using System.CommandLine;

namespace VdeSat.Cli;

internal static partial class Commands
{
    public static void AddAll(RootCommand root)
    {
        ArgumentNullException.ThrowIfNull(root);
        AddSim(root);
        AddPasses(root);
        AddBudget(root);
        AddEncode(root);
        AddDecode(root);
        AddBench(root);
        AddGateway(root);
        AddSend(root);
        AddStatus(root);
        AddSbb(root);
        AddPayload(root);
        AddShip(root);
        AddHil(root);
    }

    static partial void AddSim(RootCommand root);

    static partial void AddPasses(RootCommand root);

    static partial void AddBudget(RootCommand root);

    static partial void AddEncode(RootCommand root);

    static partial void AddDecode(RootCommand root);

    static partial void AddBench(RootCommand root);

    static partial void AddGateway(RootCommand root);

    static partial void AddSend(RootCommand root);

    static partial void AddStatus(RootCommand root);

    static partial void AddSbb(RootCommand root);

    static partial void AddPayload(RootCommand root);

    static partial void AddShip(RootCommand root);

    static partial void AddHil(RootCommand root);
}
