namespace VdeSat.Flight.Image.Tests;

/// <summary>What compiles for nanoFramework and then breaks on nanoCLR. docs/porting.md says how each one breaks.</summary>
internal enum Hazard
{
    Generic,
    MultidimensionalArray,

    /// <summary>A cast from unsigned to signed leaves no trace in IL, so every <c>uint</c> and <c>ulong</c> counts.</summary>
    Unsigned,
    ForeignStaticInInitialiser,
    Checked,
    Stackalloc,
    Pointer,
    DefaultInterfaceMethod,
    NewVirtual,
    NotANumber,

    /// <summary>A floating-point division whose divisor is not a constant other than zero, or an integer one by −1.</summary>
    Division,
    EnumToString,
    NulInString,
    Random,
    HugeArray,
    UncaughtException,
}
