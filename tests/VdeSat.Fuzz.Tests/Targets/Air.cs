using System.Buffers.Binary;
using VdeSat.Codec;
using VdeSat.Radio.Loopback;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Fuzz.Tests.Targets;

/// <summary>
/// Bursts that pass their CRC, for a station in mid-work. A chunk is the slots from the last burst's end to its own (2 bytes), its
/// link, and the start of its payload. It is heard if the station is then listening on that link.
/// </summary>
internal static class Air
{
    private const int HeaderBytes = 3;
    private const int MostSlots = 6 * Slot.PerFrame;

    public static void ToPayload(byte[] input)
    {
        using var satellite = new Satellite();
        satellite.Send(Satellite.Traffic());
        Play(input, satellite.Host);
    }

    public static void ToShip(byte[] input) => Play(input, Satellite.BusyShip());

    public static IEnumerable<byte[]> Uplinks()
    {
        using Satellite satellite = Satellite.AfterAPass();
        return [Record(satellite.Uplink)];
    }

    public static IEnumerable<byte[]> Downlinks()
    {
        using Satellite satellite = Satellite.AfterAPass();
        return [Record(satellite.Downlink.DistinctBy(burst => Convert.ToHexString(burst.Payload)))];
    }

    private static byte[] Record(IEnumerable<Transmission> bursts)
    {
        List<byte[]> chunks = [];
        Slot last = Satellite.StartSlot;
        foreach (Transmission burst in bursts.OrderBy(burst => End(burst).Index))
        {
            long gap = End(burst) - last;
            chunks.Add([(byte)(gap >> 8), (byte)gap, (byte)burst.Link.Value, .. burst.Payload.AsSpan().TrimEnd((byte)0)]);
            last = End(burst);
        }

        return Chunks.Join(chunks);
    }

    private static Slot End(Transmission burst) => burst.Slot + Waveform.For(burst.Link).Slots;

    private static void Play(byte[] input, IStation station)
    {
        (Slot end, Slot stepped) = (Satellite.StartSlot, Satellite.StartSlot - 1);
        foreach (byte[] chunk in Chunks.Split(input).Where(chunk => chunk.Length >= HeaderBytes))
        {
            end += BinaryPrimitives.ReadUInt16BigEndian(chunk) % Slot.PerFrame;
            if (end - Satellite.StartSlot > MostSlots)
            {
                break;
            }

            stepped = StepThrough(station, stepped, end + PacketDriver.TurnSlots - 1);
            List<ReceiveWindow> windows = [];
            station.Listen(end, windows);
            foreach (ReceiveWindow window in windows.Where(window => window.Link.Value == chunk[2]).Take(1))
            {
                byte[] payload = chunk[HeaderBytes..];
                Array.Resize(ref payload, Waveform.For(window.Link).PayloadBytes);
                double esN0Db = (station is ShipTerminal ? 50 : 76) - (10 * Math.Log10(Waveform.For(window.Link).SymbolRateHz));
                station.Receive(new Reception(window, payload, esN0Db, FrequencyOffsetHz: 0, DelayS: 0.002, GoldCode.Ss0));
            }
        }

        StepThrough(station, stepped, stepped + Slot.PerFrame);
    }

    private static Slot StepThrough(IStation station, Slot stepped, Slot last)
    {
        for (Slot slot = stepped + 1; (slot = new Slot(Math.Max(slot.Index, station.NextStep.Index))) <= last; slot += 1)
        {
            station.Step(slot, []);
        }

        return last;
    }
}
