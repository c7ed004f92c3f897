namespace VdeSat.Flight.Image.Tests;

/// <summary>Code for the scan to catch, never run. Each name starts with its <see cref="Hazard"/>.</summary>
internal static unsafe class Specimens
{
    internal interface IDefaultInterfaceMethod
    {
        int One() => 1;
    }

    internal static class Generic_Type
    {
        internal sealed class Box<T>;
    }

    internal static class Generic_Method
    {
        public static T Same<T>(T value) => value;
    }

    internal static class Generic_Delegate
    {
        public static int Call(Func<int> get) => get();
    }

    internal static class Generic_AddedByTheCompilerForAnEmptyArray
    {
        public static byte[] None() => [];
    }

    internal sealed class Generic_AddedByTheCompilerForAnEvent
    {
        public event EventHandler? Changed;

        public void Raise() => Changed?.Invoke(this, EventArgs.Empty);
    }

    internal static class MultidimensionalArray_Made
    {
        public static object Make() => new int[2, 2];
    }

    internal static class Unsigned_CastThenWidened
    {
        public static long Less(uint value) => (int)value - 10;
    }

    internal static class Unsigned_FromTheLibrary
    {
        public static int Half(byte[] bytes) => (int)BitConverter.ToUInt32(bytes, 0) >> 1;
    }

    internal static class Unsigned_InPassing
    {
        public static int Rest(long value) => (int)(uint)value % 7;
    }

    internal static class ForeignStaticInInitialiser_Direct
    {
        public static readonly int Length = Harmless.Table.Length;
    }

    internal static class ForeignStaticInInitialiser_ThroughACall
    {
        public static readonly int Value = Harmless.Mix(1, 2);
    }

    internal static class Checked_Sum
    {
        public static int Sum(int a, int b) => checked(a + b);
    }

    internal static class Stackalloc_Buffer
    {
        public static int First(int length) => (stackalloc int[length])[0];
    }

    internal static class Pointer_Read
    {
        public static int Read(int* value) => *value;
    }

    internal class NewVirtual_Hiding
    {
        public new virtual string ToString() => "hidden";

        internal sealed class Derived : NewVirtual_Hiding;
    }

    internal static class NotANumber_Constant
    {
        public static double Unknown() => double.NaN;
    }

    internal static class Division_ByAVariable
    {
        public static double Mean(double sum, int count) => sum / count;
    }

    internal static class Division_ByADifference
    {
        public static double Slope(double rise, double from, double to) => rise / (to - from);
    }

    internal static class Division_ByMinusOne
    {
        public static int Negate(int value) => value / -1;
    }

    internal static class EnumToString_Called
    {
        public static string Name(Reason reason) => reason.ToString();
    }

    internal static class EnumToString_Joined
    {
        public static string Name(Reason reason) => "because " + reason;
    }

    internal static class NulInString_Literal
    {
        public static string Text() => "a\0b";
    }

    internal static class Random_Seeded
    {
        public static int Next() => new Random(1).Next();
    }

    internal static class HugeArray_OfIntegers
    {
        public static int[] Make() => new int[400_000];
    }

    /// <summary>What the scan must let through.</summary>
    internal static class Harmless
    {
        public static readonly int[] Table = [1, 2, 3, 4];

        public static int Mix(byte low, ushort high) => (int)((((long)high << 8) | low) / Table[low & 3]) + (int)(high / 4.0);
    }
}
