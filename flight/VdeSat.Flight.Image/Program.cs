using System;

namespace VdeSat.Flight.Image;

internal static class Program
{
    public static int Main()
    {
        // nanoCLR says nothing about an exception that nobody catches.
        try
        {
            var test = new SelfTest();
            test.Run();
            Console.WriteLine(test.Verdict);
            return test.Fault is null ? 0 : 1;
        }
        catch (Exception e)
        {
            Console.WriteLine("SELFTEST FAILED: " + e.ToString());
            return 1;
        }
    }
}
