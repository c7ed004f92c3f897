using System.Runtime.CompilerServices;

namespace VdeSat.Tests.Support;

/// <summary>Makes a failed check of the flight core throw in every payload host that a test runs, the simulator's included.</summary>
internal static class FlightChecks
{
    [ModuleInitializer]
    public static void MakeFatal() => AppContext.SetSwitch("VdeSat.Flight.ThrowOnFailedCheck", true);
}
