using Mono.Cecil;
using VdeSat.Codec;
using Xunit.Abstractions;

namespace VdeSat.Flight.Image.Tests;

public class ImageTests(ITestOutputHelper output)
{
    private const int KiB = 1024;

    [Fact]
    public void The_self_test_passes_and_repeats_its_checksum()
    {
        (var first, var second) = (new SelfTest(), new SelfTest());
        Assert.StartsWith("SELFTEST FAILED", first.Verdict);
        first.Run();
        second.Run();
        output.WriteLine(first.Verdict);
        Assert.Matches("^SELFTEST OK [0-9A-F]{8}$", first.Verdict);
        Assert.Equal(first.Verdict, second.Verdict);
    }

    [Fact]
    public void A_failed_check_fails_the_self_test()
    {
        var test = new SelfTest();
        test.Run();
        test.Report(new FlightEvent { Code = EventCode.CheckFailed, Value = (int)Invariant.HalfDuplex });
        Assert.Equal("SELFTEST FAILED: the core failed its check 0x00000007", test.Verdict);
    }

    [Fact]
    public void Nothing_is_allocated_after_start_up()
    {
        // The first run leaves the static tables built, as loading the image does on nanoCLR.
        new SelfTest().Run();
        var test = new SelfTest();
        long before = GC.GetAllocatedBytesForCurrentThread();
        test.Run();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Null(test.Fault);
    }

    [Fact]
    public void The_default_capacities_fit_in_192_KiB_of_RAM_on_both_targets()
    {
        FlightOptions options = new();

        NanoHeap heap = Weigh(options);

        Assert.Equal((1, 32, KiB * new BulletinBoard().MaxUplinkKilobytes), (options.Pairs, options.Sessions, options.MaxUplinkBytes));
        Assert.InRange(heap.DotNetBytes, 1, 192 * KiB);
        Assert.InRange(heap.NanoBytes, 1, 192 * KiB);
    }

    [Fact]
    public void Codec_and_flight_core_fit_in_128_KiB_of_IL()
    {
        int bytes = 0;
        foreach (string file in new[] { "VdeSat.Codec.dll", "VdeSat.Flight.dll" })
        {
            using ModuleDefinition module = NanoImage.Read(file);
            bytes += module.GetTypes().Sum(type =>
                type.Methods.Where(method => method.HasBody).Sum(method => method.Body.CodeSize)
                    + type.Fields.Sum(field => field.InitialValue.Length));
        }

        output.WriteLine($"{bytes} bytes of IL and constant tables");
        Assert.InRange(bytes, 1, 128 * KiB);
    }

    /// <summary>The static tables, the core, and an encoder with room for every link.</summary>
    private NanoHeap Weigh(FlightOptions options)
    {
        var heap = new NanoHeap();
        heap.AddStatics(typeof(Waveform).Assembly);
        heap.AddStatics(typeof(FlightCore).Assembly);
        heap.Add(new FlightCore(options, null!, null!, null!, new Slot(Slot.PerFrame)));
        heap.Add(new BurstEncoder(Enumerable.Range(0, Waveform.Count).Select(Waveform.At).MaxBy(waveform => waveform.CodedBits)!));
        output.WriteLine($"{options.Messages} messages: {heap.DotNetBytes} bytes on .NET, {heap.NanoBytes} by the model of nanoCLR");
        return heap;
    }
}
