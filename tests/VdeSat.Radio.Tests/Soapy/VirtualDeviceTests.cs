using System.Diagnostics;
using VdeSat.Modem;
using VdeSat.Modem.Dsp;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Radio.Tests.Soapy;

/// <summary>The binding against the real libSoapySDR, with the virtual device loaded into it.</summary>
public sealed class VirtualDeviceTests : IDisposable
{
    private const double CentreHz = 162e6;

    private static readonly Lazy<string> Module = new(() =>
    {
        string folder = Path.Combine(Needs.Root, "hil", "virtual-device");
        using var make = Process.Start("make", ["-s", "-C", folder]);
        make.WaitForExit();
        Assert.Equal(0, make.ExitCode);
        return Path.Combine(folder, "bin", "libVdeSatVirtual.so");
    });

    private readonly TempFolder _folder = new();

    [SkippableFact]
    public void A_timed_burst_reaches_another_device_at_its_time_and_shifted_by_the_crystals()
    {
        using IRadio sender = Open("port=0,ppm=10,mtu=300");
        using IRadio listener = Open("port=1,mtu=200");
        (IRadioTransmitter tx, IRadioReceiver rx) = (sender.Transmitter!, listener.Receiver!);
        Assert.Equal(40e6 / 208, tx.RateHz);
        Iq[] tone = [.. Enumerable.Repeat(new Iq(0.5f, 0), 1000)];

        // A stalled test thread loses the burst or its place, so it tries until the clocks were read together and nothing overflowed.
        for (var waited = Stopwatch.StartNew(); ; Assert.True(waited.Elapsed < TimeSpan.FromMinutes(2)))
        {
            (double before, double txNow, double rxNow) = (rx.ReadClock() ?? 0, tx.ReadClock()!.Value, rx.ReadClock() ?? 0);
            long due = (long)rxNow + 10_000;
            tx.Write(tone, (long)txNow + 10_000, endsBurst: true);
            var ring = new SampleRing(1 << 16);
            var block = new Iq[1000];
            while (ring.End < due + 1500)
            {
                int count = rx.Read(block, out long first);
                Assert.InRange(count, 0, 200);
                ring.Write(block.AsSpan(0, count), first);
            }

            if ((tx.TakeFaults() | rx.TakeFaults()) == RadioFaults.None && before > 0 && rxNow - before < 2)
            {
                var heard = new Iq[2000];
                ring.Read(due - 500, heard);
                Assert.InRange(Array.FindIndex(heard, sample => sample.Power > 0.06), 496, 504);
                Assert.InRange(Array.FindLastIndex(heard, sample => sample.Power > 0.06), 1495, 1503);
                double turn = IqVector.Correlate(heard.AsSpan(610, 700), heard.AsSpan(600, 700)).Phase / 10;
                Assert.Equal(1620, turn * rx.RateHz / Math.Tau, 5.0);
                return;
            }
        }
    }

    [SkippableFact]
    public void A_late_burst_and_an_underflow_come_through_the_stream_status()
    {
        using IRadio radio = Open("port=0");
        IRadioTransmitter tx = radio.Transmitter!;
        tx.Write(new Iq[100], (long)tx.ReadClock()! - 100, endsBurst: true);
        Assert.Equal(RadioFaults.Late, tx.TakeFaults());

        Inject("underflow", "0.1");
        tx.Write(new Iq[100], (long)tx.ReadClock()! + 20_000, endsBurst: true);
        Assert.True(tx.TakeFaults().HasFlag(RadioFaults.Underflow));
    }

    [SkippableFact]
    public void An_overflow_leaves_a_gap_in_the_count()
    {
        using IRadio radio = Open("port=0");
        long before = NextRead(radio);
        Inject("overflow", "0.2");

        Assert.InRange(NextRead(radio) - before, 38_000, long.MaxValue);
        Assert.Equal(RadioFaults.Overflow, radio.Receiver!.TakeFaults());
    }

    [SkippableFact]
    public void An_unplugged_device_is_lost_and_cannot_be_opened_until_it_is_back()
    {
        using (IRadio radio = Open("port=0"))
        {
            Inject("unplug", "3000");
            Assert.Throws<RadioLostException>(() => NextRead(radio));
            Assert.Throws<RadioLostException>(() => radio.Transmitter!.ReadClock());
        }

        Assert.Contains("unplugged", Assert.Throws<IOException>(() => Open("port=0")).Message);
        Inject("unplug", "0");
        using IRadio again = Open("port=0");
        Assert.True(NextRead(again) >= 0);
    }

    [SkippableFact]
    public void A_missing_driver_gives_the_install_hint_and_what_was_found()
    {
        Open("port=0").Dispose();
        string message = Assert.Throws<IOException>(() => SoapyRadio.OpenReceiver("driver=no_such_radio")).Message;

        Assert.Contains("apt install", message);
        Assert.Contains("libVdeSatVirtual.so", message);
    }

    [SkippableFact]
    public void A_failed_open_searches_with_the_users_arguments_and_no_fewer()
    {
        // The virtual device finds itself under whatever arguments it is asked with.
        string message = Assert.Throws<IOException>(() => Open("port=0,ppm=999,type=b200")).Message;

        Assert.Matches("Devices that match: [^ ]*type=b200", message);
    }

    [SkippableFact]
    public void A_Lime_is_tuned_both_ways_before_it_calibrates()
    {
        using IRadio radio = Open("port=0,personality=lime");
        var samples = new Iq[100];
        while (radio.Receiver!.Read(samples, out _) == 0)
        {
        }

        Assert.InRange(samples[0].Power, 0, 1e-3);
    }

    [SkippableFact]
    public void A_radio_opened_to_listen_has_no_transmitter()
    {
        using SoapyRadio radio = SoapyRadio.OpenReceiver(Name("port=0"));
        Assert.Null(radio.Transmitter);
    }

    public void Dispose() => _folder.Dispose();

    private static long NextRead(IRadio radio)
    {
        long first;
        while (radio.Receiver!.Read(new Iq[2000], out first) == 0)
        {
        }

        return first;
    }

    private string Name(string settings)
    {
        Needs.Program("g++");
        Needs.Program("make");
        Needs.That(File.Exists("/usr/include/SoapySDR/Device.hpp"), "the package libsoapysdr-dev");
        return $"driver=vdesat_virtual,module={Module.Value},air={_folder["air"]},rate=192000,{settings}";
    }

    private IRadio Open(string settings)
    {
        IRadio radio = SoapyRadio.Opener(Name(settings), transmit: false, _ => { })();
        radio.Transmitter!.Tune(CentreHz);
        radio.Receiver!.Tune(CentreHz);
        return radio;
    }

    private void Inject(string fault, string seconds)
    {
        using SoapyDevice control = SoapyLibrary.Open(RadioSpec.Parse(Name("port=0,control=true")));
        control.WriteSetting(fault, seconds);
    }
}
