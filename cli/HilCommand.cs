using System.CommandLine;

namespace VdeSat.Cli;

internal static partial class Commands
{
    static partial void AddHil(RootCommand root) => root.Add(new Command(
        "hil",
        "Hardware in the loop: test a link on two SDRs, or judge a transmitter.\nExample: vdesat hil run hil/examples/virtual.yaml --out out")
    {
        HilRunCommand.Create(),
        HilMeasureCommand.Create(),
    });
}
