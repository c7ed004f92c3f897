using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using MimeKit;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Tests.Hosting;

[Collection(nameof(WaysInAndOut))]
public sealed class RouteTests(ConnectedGateway gateway)
{
    private const string AwkwardName = "../a\r\nBcc: b@shore.test";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    [Fact]
    public async Task A_webhook_is_tried_until_it_takes_the_message_and_only_then_is_the_ship_told()
    {
        using var server = new HttpListener { Prefixes = { $"http://127.0.0.1:{gateway.WebhookPort}/" } };
        server.Start();
        long id = await gateway.FromShipAsync(257000011, AwkwardName, "noon"u8.ToArray());

        HttpListenerContext first = await server.GetContextAsync().WaitAsync(Patience);
        first.Response.Redirect("/elsewhere");
        first.Response.Close();
        HttpListenerContext second = await server.GetContextAsync().WaitAsync(Patience);
        await Eventually.HoldsAsync(() => Progress(id, "archive")?.TakenAt is not null);
        Assert.Null(gateway.Core.Inbox.Get(id)!.TakenAt);
        string body = await new StreamReader(second.Request.InputStream).ReadToEndAsync();
        second.Response.Close();

        await TakenAsync(id);
        string? Header(string name) => second.Request.Headers[name];
        Assert.Equal(("POST", "/in", "noon"), (second.Request.HttpMethod, second.Request.RawUrl, body));
        Assert.Equal(("257000011", AwkwardName), (Header("VdeSat-From"), Uri.UnescapeDataString(Header("VdeSat-Name")!)));
        Assert.Equal(first.Request.Headers["Idempotency-Key"], Header("Idempotency-Key"));
        string signed = $"{Header("Idempotency-Key")}\n257000011\n9990000\n0\n{Header("VdeSat-Name")}\n{Header("VdeSat-Heard-At")}\nnoon";
        Assert.Equal(
            "sha256=" + Convert.ToHexStringLower(HMACSHA256.HashData("shared"u8, Encoding.ASCII.GetBytes(signed))),
            Header("VdeSat-Signature"));
    }

    [Fact]
    public async Task A_folder_gets_the_file_inside_it_whatever_the_ship_called_it()
    {
        await TakenAsync(await gateway.FromShipAsync(257000012, AwkwardName, [1, 2]));

        string file = Assert.Single(Directory.GetFiles(gateway.Folder["archive/257000012"]));
        Assert.Matches(@"^\d{8}T\d{6}Z-\d+-a__Bcc_ b@shore.test$", Path.GetFileName(file));
        Assert.Equal([1, 2], File.ReadAllBytes(file));
    }

    [Fact]
    public async Task A_mail_carries_the_bytes_and_the_name_adds_no_header()
    {
        byte[] report = "bare\nline\r\n.\r\n"u8.ToArray();
        await TakenAsync(await gateway.FromShipAsync(257000013, AwkwardName, report));

        MimeMessage mail = gateway.Relayed.Single(m => m.To.ToString() == "office@shore.test");
        using var attached = new MemoryStream();
        await ((MimePart)mail.Attachments.Single()).Content!.DecodeToAsync(attached);
        Assert.Equal(report, attached.ToArray());
        Assert.Empty(mail.Bcc);
    }

    [Fact]
    public async Task A_UDP_route_waits_for_something_to_listen()
    {
        long id = await gateway.FromShipAsync(257000014, "engine", [4, 5]);
        await Eventually.FindAsync(() => Progress(id, "engine")?.LastError);
        Assert.Null(gateway.Core.Inbox.Get(id)!.TakenAt);

        using var listener = new UdpClient(new IPEndPoint(IPAddress.Loopback, gateway.UdpRoutePort));

        Assert.Equal([4, 5], (await listener.ReceiveAsync().WaitAsync(Patience)).Buffer);
        await TakenAsync(id);
    }

    [Fact]
    public async Task An_owner_finds_their_ships_messages_in_the_inbox_and_takes_them()
    {
        using var fleet = new GatewayClient(gateway.Host.Url, await gateway.AddUserAsync("fleet", Role.Sender));
        await gateway.FromShipAsync(257000015, "other.txt", [1]);
        long id = await gateway.FromShipAsync(257000015, "NOON-1.txt", [2]);
        await Eventually.HoldsAsync(() => gateway.Core.Inbox.Get(id)!.Routed);

        JsonElement waiting = Assert.Single((await fleet.GetAsync("api/v1/inbox?waiting=true")).EnumerateArray());
        Assert.Equal("NOON-1.txt", waiting.Text("name"));
        Assert.Equal([2], await fleet.BytesAsync(new HttpRequestMessage(HttpMethod.Get, $"api/v1/inbox/{id}/content")));
        await fleet.SendAsync(HttpMethod.Post, $"api/v1/inbox/{id}/take");
        Assert.NotNull(gateway.Core.Inbox.Get(id)!.TakenAt);
    }

    private RouteDelivery? Progress(long id, string route) =>
        gateway.Core.Database.Read(db => db.RouteDeliveries.FirstOrDefault(d => d.InboxId == id && d.Route == route));

    private Task TakenAsync(long id) => Eventually.HoldsAsync(() => gateway.Core.Inbox.Get(id)!.TakenAt is not null);
}
