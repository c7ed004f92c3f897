using System.Runtime.InteropServices;
using SharpFuzz;

namespace VdeSat.Fuzz.Tests;

/// <summary>The steps of fuzz.sh, which joins the targets to AFL++.</summary>
internal static class Program
{
    private const string Usage = """
        usage: list                    the targets
               seeds FOLDER            writes each target's seeds to FOLDER/TARGET
               instrument FOLDER       makes the product's assemblies in FOLDER report their coverage
               serve TARGET            reads inputs from afl-fuzz
               replay TARGET FILE...   reads files, and prints what each throws
        """;

    private static readonly TimeSpan LongestInput = TimeSpan.FromSeconds(2);

    public static int Main(string[] args)
    {
        switch (args)
        {
            case ["list"]:
                Console.WriteLine(string.Join('\n', Target.All.Select(target => target.Name)));
                return 0;
            case ["seeds", string folder]:
                WriteSeeds(folder);
                return 0;
            case ["instrument", string folder]:
                Instrument(folder);
                return 0;
            case ["serve", string name] when Target.Find(name) is { } target:
                Serve(target);
                return 0;
            case ["replay", string name, .. string[] files] when Target.Find(name) is { } target:
                return files.Select(file => Replay(target, file)).ToList().TrueForAll(passed => passed) ? 0 : 1;
            default:
                Console.Error.WriteLine(Usage);
                return 2;
        }
    }

    private static void WriteSeeds(string folder)
    {
        foreach (Target target in Target.All)
        {
            string own = Directory.CreateDirectory(Path.Combine(folder, target.Name)).FullName;
            foreach ((int index, byte[] seed) in target.Seeds().Index())
            {
                File.WriteAllBytes(Path.Combine(own, $"seed-{index}"), seed);
            }
        }
    }

    private static void Instrument(string folder)
    {
        foreach (string path in Directory.GetFiles(folder, "VdeSat.*.dll").Where(path => !path.EndsWith(".Tests.dll", StringComparison.Ordinal)))
        {
            Fuzzer.Instrument(path, type => !type.Contains(".Migrations.", StringComparison.Ordinal), Options.Value);
        }
    }

    private static unsafe void Serve(Target target)
    {
        // The first input pays for compiling the code, which would count as a hang. Its coverage goes to a map that nobody reads.
        SharpFuzz.Common.Trace.SharedMem = (byte*)NativeMemory.Alloc(ushort.MaxValue + 1);
        target.Run(target.Seeds().First());
        Fuzzer.Run(stream =>
        {
            // By the processor's time, which a busy host does not stretch.
            TimeSpan before = Environment.CpuUsage.TotalTime;
            target.Run(ReadAll(stream));
            Assert.InRange(Environment.CpuUsage.TotalTime - before, TimeSpan.Zero, LongestInput);
        });
    }

    private static byte[] ReadAll(Stream stream)
    {
        using var bytes = new MemoryStream();
        stream.CopyTo(bytes);
        return bytes.ToArray();
    }

    private static bool Replay(Target target, string file)
    {
        try
        {
            target.Run(File.ReadAllBytes(file));
            return true;
        }
        catch (Exception e)
        {
            Console.WriteLine($"{file}: {e}");
            return false;
        }
    }
}
