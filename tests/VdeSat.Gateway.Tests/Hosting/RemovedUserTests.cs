using System.Net;
using System.Net.Sockets;
using System.Text;
using MailKit.Net.Smtp;
using MailKit.Security;
using VdeSat.Gateway.Access;

namespace VdeSat.Gateway.Tests.Hosting;

[Collection(nameof(WaysInAndOut))]
public sealed class RemovedUserTests(ConnectedGateway gateway)
{
    [Fact]
    public async Task A_removed_user_loses_a_mail_session_and_a_request_that_is_under_way()
    {
        string token = await gateway.AddUserAsync("leaver", Role.Sender, "correct horse");
        using var mail = new SmtpClient
        {
            ServerCertificateValidationCallback = Certificates.Trusting(Certificates.ReadAll(gateway.Data.CertificatePath)),
        };
        await mail.ConnectAsync("127.0.0.1", gateway.Host.SmtpEndPoint!.Port, SecureSocketOptions.StartTls);
        await mail.AuthenticateAsync("leaver", "correct horse");
        using var upload = new TcpClient("127.0.0.1", gateway.Host.Url.Port);
        await upload.Client.SendAsync(Encoding.ASCII.GetBytes(
            $"POST /api/v1/messages?to=257000001 HTTP/1.1\r\nHost: gateway\r\nAuthorization: Bearer {token}\r\n"
            + "Content-Length: 1\r\nExpect: 100-continue\r\n\r\n"));
        using var answer = new StreamReader(upload.GetStream());
        Assert.Equal("HTTP/1.1 100 Continue", await answer.ReadLineAsync());

        await gateway.Admin.SendAsync(HttpMethod.Delete, "api/v1/users/leaver");
        await gateway.AddUserAsync("leaver", Role.Sender, "correct horse");

        await Assert.ThrowsAnyAsync<Exception>(() => mail.NoOpAsync());
        Assert.False(mail.IsConnected);
        string rest = "";
        _ = await Record.ExceptionAsync(async () =>
        {
            await upload.Client.SendAsync("x"u8.ToArray());
            rest = await answer.ReadLineAsync() + await answer.ReadLineAsync();
        });
        Assert.Equal("", rest);
        Assert.Empty(gateway.SentBy("leaver"));
    }

    [Fact]
    public async Task A_new_user_of_the_same_name_inherits_no_message_and_no_idempotency_key()
    {
        using HttpClient former = gateway.Http(await gateway.AddUserAsync("reused", Role.Sender));
        former.DefaultRequestHeaders.Add("Idempotency-Key", "1");
        using HttpResponseMessage first = await former.PostAsync("api/v1/messages?to=257000001", new StringContent("old"));
        long inbox = await gateway.FromShipAsync(257_000_099, "private.txt", [1]);
        await gateway.Core.Database.WriteAsync(db => db.Inbox.Find(inbox)!.Owner = "reused");

        await gateway.Admin.SendAsync(HttpMethod.Delete, "api/v1/users/reused");
        using HttpClient next = gateway.Http(await gateway.AddUserAsync("reused", Role.Sender));
        next.DefaultRequestHeaders.Add("Idempotency-Key", "1");

        Assert.Equal(HttpStatusCode.NotFound, (await next.GetAsync($"{first.Headers.Location}/content")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await next.GetAsync($"api/v1/inbox/{inbox}/content")).StatusCode);
        Assert.Equal(HttpStatusCode.Accepted, (await next.PostAsync("api/v1/messages?to=257000001", new StringContent("new"))).StatusCode);
        Assert.StartsWith("reused (removed ", (await gateway.Admin.GetAsync($"{first.Headers.Location}")).Text("sender"));
    }
}
