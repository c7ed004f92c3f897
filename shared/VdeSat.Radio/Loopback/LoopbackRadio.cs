using System.Diagnostics;
using System.Net;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Loopback;

/// <summary>
/// Joins a payload and its ships, each in its own process, with no SDR. The payload keeps the time and waits for the ships at each
/// turn, so a fast clock or a busy machine loses no bursts.
/// </summary>
public static class LoopbackRadio
{
    private const double DownlinkCn0DbHz = 50;
    private const double UplinkCn0DbHz = 76;
    private const int MostShips = 256;

    // A payload that has fallen further behind its clock than this skips ahead.
    private const int LongestLagSlots = 2 * Slot.PerFrame;

    private static readonly TimeSpan ShipPatience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan CallInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Nap = TimeSpan.FromMilliseconds(10);

    /// <summary>Runs a payload until cancelled, calling <paramref name="poll"/> between turns.</summary>
    public static void RunSatellite(IStation payload, int port, Func<Slot> clock, Action poll, CancellationToken token) =>
        RunSatellite(payload, port, clock, poll, () => false, token);

    /// <summary>The same, dropping the bursts of a turn if <paramref name="isCut"/> says so by the time that they are ready.</summary>
    public static void RunSatellite(IStation payload, int port, Func<Slot> clock, Action poll, Func<bool> isCut, CancellationToken token)
    {
        using var air = new LoopbackSocket(port);
        var driver = new PacketDriver(payload, UplinkCn0DbHz);
        var ships = new HashSet<EndPoint>();
        while (!token.IsCancellationRequested)
        {
            poll();
            Slot now = clock();
            if (now - driver.Now < PacketDriver.TurnSlots)
            {
                Take(air.Receive(Nap), driver, ships);
                continue;
            }

            List<Transmission> bursts = driver.Advance(now - driver.Now > LongestLagSlots ? now : driver.Now + PacketDriver.TurnSlots);

            // A slow disk may have held the turn up, and an order of silence may have come meanwhile.
            poll();
            if (isCut())
            {
                bursts.Clear();
            }

            var awaited = new HashSet<EndPoint>(ships);
            foreach (EndPoint ship in ships)
            {
                SendTurn(air, ship, bursts, driver.Now);
            }

            long asked = Stopwatch.GetTimestamp();
            do
            {
                LoopbackPacket? packet = air.Receive(awaited.Count > 0 ? Nap : TimeSpan.Zero);
                Take(packet, driver, ships);

                // The ground's commands do not wait for a slow ship.
                poll();
                if (packet is { Burst: null } mark && mark.Slot >= driver.Now)
                {
                    awaited.Remove(mark.From);
                }
            }
            while (awaited.Count > 0 && Stopwatch.GetElapsedTime(asked) < ShipPatience);

            // One that is only slow joins again with its next packet.
            ships.ExceptWith(awaited);
        }
    }

    /// <summary>Runs a ship until cancelled, calling <paramref name="poll"/> between turns. It takes its time from the payload.</summary>
    public static void RunShip(IStation ship, int port, Action poll, CancellationToken token)
    {
        using var air = new LoopbackSocket(0);
        var satellite = new IPEndPoint(IPAddress.Loopback, port);
        var driver = new PacketDriver(ship, DownlinkCn0DbHz);
        while (!token.IsCancellationRequested)
        {
            poll();
            switch (air.Receive(CallInterval))
            {
                case null:
                    air.Send(satellite, default);
                    break;
                case { } packet when !satellite.Equals(packet.From):
                    break;
                case { Burst: { } burst }:
                    driver.Hear(burst);
                    break;
                case { } mark when mark.Slot < driver.Now - LongestLagSlots:
                    throw new IOException("The payload has started again on an earlier clock. Start the ship again too.");
                case { } mark:
                    SendTurn(air, satellite, driver.Advance(mark.Slot), mark.Slot);
                    break;
            }
        }
    }

    private static void SendTurn(LoopbackSocket air, EndPoint to, List<Transmission> bursts, Slot through)
    {
        foreach (Transmission burst in bursts)
        {
            air.Send(to, burst.Slot, burst);
        }

        air.Send(to, through);
    }

    private static void Take(LoopbackPacket? packet, PacketDriver driver, HashSet<EndPoint> ships)
    {
        if (packet is { } any && ships.Count < MostShips)
        {
            ships.Add(any.From);
        }

        if (packet is { Burst: { } burst })
        {
            driver.Hear(burst);
        }
    }
}
