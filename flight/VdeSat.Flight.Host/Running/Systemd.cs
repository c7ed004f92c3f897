using System.Net.Sockets;
using System.Text;

namespace VdeSat.Flight.Host.Running;

/// <summary>Tells systemd how the payload is, by the protocol of sd_notify(3).</summary>
/// <param name="address">The value of <c>NOTIFY_SOCKET</c>. Without one, nothing is sent.</param>
internal sealed class Systemd(string? address)
{
    public void Notify(string state)
    {
        if (string.IsNullOrEmpty(address))
        {
            return;
        }

        try
        {
            using var socket = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified) { Blocking = false };

            // An @ stands for the zero byte that starts an abstract name.
            socket.SendTo(Encoding.UTF8.GetBytes(state), new UnixDomainSocketEndPoint(address[0] == '@' ? '\0' + address[1..] : address));
        }
        catch (Exception e) when (e is SocketException or ArgumentException)
        {
            // If systemd cannot be told for long, its own watchdog acts.
        }
    }
}
