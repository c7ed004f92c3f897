using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using MimeKit;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Mail;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Routes;

/// <summary>Hands a ship's message to a route's target. A call returns if the target took it, and throws if not.</summary>
internal sealed class RouteTargets(Relay? relay, DirectoryService directory) : IDisposable
{
    private static readonly TimeSpan ReplyWait = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RejectionWait = TimeSpan.FromMilliseconds(250);

    // Following a redirect would turn the POST into a GET, whose success would say nothing.
    private readonly HttpClient _http = new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
    })
    { Timeout = TimeSpan.FromSeconds(30) };

    public static bool HasTarget(RouteConfig route) => route is not { Webhook: null, Email: null, Udp: null, Folder: null };

    public async Task DeliverAsync(RouteConfig route, InboxMessage message, byte[] content, CancellationToken stop)
    {
        string name = SafeFileName.From(message.Name, "message");
        if (route.Webhook is not null)
        {
            await PostAsync(route, message, content, stop);
        }
        else if (route.Email is not null)
        {
            string? shipName = directory.NameOf(message.Source);
            string ship = shipName is null ? $"Ship {message.Source:D9}" : $"{shipName} ({message.Source:D9})";
            var body = new BodyBuilder { TextBody = $"{ship} sent the attached file at {TimeText.Format(message.HeardAt)}.\n" };
            body.Attachments.Add(name, content, new ContentType("application", "octet-stream"));
            await relay!.SendAsync(
                route.Email, $"From {message.Source:D9}: {name}", Identity(message), body.ToMessageBody(), (message.Source, shipName), stop);
        }
        else if (route.Udp is not null)
        {
            await SendDatagramAsync(route, content, stop);
        }
        else
        {
            string folder = Directory.CreateDirectory(Path.Combine(route.Folder!, $"{message.Source:D9}")).FullName;
            DurableFile.Write(Path.Combine(folder, $"{message.ReceivedAt:uuuuMMdd'T'HHmmss'Z'}-{message.Id}-{name}"), content);
        }
    }

    public void Dispose() => _http.Dispose();

    // A database restored from a backup gives out IDs again, but not with the same times.
    private static string Identity(InboxMessage message) => $"inbox-{message.Id}-{message.ReceivedAt.ToUnixTimeMilliseconds()}";

    private static async Task SendDatagramAsync(RouteConfig route, byte[] content, CancellationToken stop)
    {
        IPAddress address = (await Dns.GetHostAddressesAsync(route.Udp!.Host, stop)).MinBy(found => found.AddressFamily)!;
        using var socket = new UdpClient(address.AddressFamily);
        socket.Connect(address, route.Udp.Port);
        await socket.SendAsync(content, stop);

        // Where nothing listens, the host says so, and the receive fails.
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(route.AwaitsReply ? ReplyWait : RejectionWait);
        try
        {
            await socket.ReceiveAsync(patience.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            if (route.AwaitsReply)
            {
                throw new IOException($"no reply came in {ReplyWait.TotalSeconds} s");
            }

            if (socket.Client.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error) is int error and not 0)
            {
                throw new SocketException(error);
            }
        }
    }

    private async Task PostAsync(RouteConfig route, InboxMessage message, byte[] content, CancellationToken stop)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, route.Webhook) { Content = new ByteArrayContent(content) };
        request.Content.Headers.ContentType = new("application/octet-stream");
        (string Name, string Value)[] headers =
        [
            ("Idempotency-Key", Identity(message)),
            ("VdeSat-From", $"{message.Source}"),
            ("VdeSat-To", $"{message.Destination}"),
            ("VdeSat-Sub-Address", $"{message.SubAddress}"),
            ("VdeSat-Name", Uri.EscapeDataString(message.Name)),
            ("VdeSat-Heard-At", TimeText.Format(message.HeardAt)),
        ];
        foreach ((string name, string value) in headers)
        {
            request.Headers.Add(name, value);
        }

        if (route.Secret is not null)
        {
            byte[] signed = [.. Encoding.ASCII.GetBytes(string.Concat(headers.Select(header => header.Value + "\n"))), .. content];
            request.Headers.Add(
                "VdeSat-Signature", "sha256=" + Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(route.Secret), signed)));
        }

        using HttpResponseMessage response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stop);
        if (!response.IsSuccessStatusCode)
        {
            throw new IOException($"the webhook answered {(int)response.StatusCode}");
        }
    }
}
