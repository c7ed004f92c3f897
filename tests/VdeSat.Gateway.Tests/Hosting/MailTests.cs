using System.Net.Security;
using System.Text;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Mail;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Tests.Hosting;

[Collection(nameof(WaysInAndOut))]
public sealed class MailTests(ConnectedGateway gateway)
{
    private const string Plotter = "olympic.navsystem1.chartplotter@ships.test";

    [Fact]
    public async Task A_header_chooses_the_kind_of_message()
    {
        await gateway.AddUserAsync("bare", Role.Sender, "correct horse");
        using SmtpClient client = await ConnectAsync();
        await client.AuthenticateAsync("bare", "correct horse");
        using MimeMessage mail = Mail("257000001@ships.test", [1, 2, 3]);
        mail.Headers.Add("X-VdeSat-Kind", "Segment");

        await client.SendAsync(mail);

        Assert.Equal([MessageKind.Segment, MessageKind.Segment], gateway.SentBy("bare").Select(message => message.Kind));
    }

    [Fact]
    public async Task The_body_and_attachments_go_to_the_device_once_and_the_sender_hears_how_each_ended()
    {
        await gateway.AddUserAsync("charts", Role.Sender, "correct horse");
        using SmtpClient client = await ConnectAsync();
        await client.AuthenticateAsync("charts", "correct horse");
        byte[] chart = new byte[102_400];
        new Random(2).NextBytes(chart);
        using MimeMessage mail = Mail(Plotter, chart);

        await client.SendAsync(mail);
        await client.SendAsync(mail);

        List<Message> sent = gateway.SentBy("charts");
        Assert.Equal(
            [("Is_ Vardø.txt", 257000001u, 4098), ("chart.png", 257000001u, 4098)], sent.Select(m => (m.Name, m.Destination, m.SubAddress)));
        Assert.Equal(
            "Blåis\n.ahead", Encoding.UTF8.GetString(gateway.Core.Messages.Content(sent[0].Id)!).ReplaceLineEndings("\n").TrimEnd());
        Assert.Equal(chart, gateway.Core.Messages.Content(sent[1].Id));

        await gateway.Core.Database.WriteAsync(
            db => db.Finish(db.Messages.Find(sent[0].Id)!, MessageState.Delivered, sent[0].SubmittedAt, "the ship has it"));
        await gateway.Core.Messages.CancelAsync(sent[1].Id, "admin");
        foreach ((Message message, string action) in sent.Zip(["delivered", "failed"]))
        {
            MimeMessage notice = await Eventually.FindAsync(
                () => gateway.Relayed.SingleOrDefault(m => m.Subject!.Contains(message.Name, StringComparison.Ordinal)));
            Assert.Equal("desk@shore.test", notice.To.ToString());
            Assert.Equal(action, notice.BodyParts.OfType<MessageDeliveryStatus>().Single().StatusGroups[1]["Action"]);
        }
    }

    [SkippableFact]
    public async Task Curl_sends_mail_with_a_token_as_its_password()
    {
        string token = await gateway.AddUserAsync("engine", Role.Sender);

        await OutsideProgram.RunAsync(
            "curl", "-sS", "--noproxy", "*", "--ssl-reqd", "--cacert", gateway.Data.CertificatePath,
            $"smtp://{gateway.Host.SmtpEndPoint}/client.test",
            "--user", $"engine:{token}", "--mail-from", "desk@shore.test", "--mail-rcpt", "257000002.1.5@Ships.Test",
            "-T", gateway.Folder.Write("mail", "Subject: limit\r\nX-Priority: 1\r\n\r\negtlimithigh: 250\r\n"));

        Message message = Assert.Single(gateway.SentBy("engine"));
        Assert.Equal((257000002u, 0x1005, 8, "limit.txt"), (message.Destination, message.SubAddress, message.Priority, message.Name));
        Assert.Equal("egtlimithigh: 250", Encoding.UTF8.GetString(gateway.Core.Messages.Content(message.Id)!).TrimEnd());
    }

    [Fact]
    public async Task The_sender_is_told_at_once_what_was_left_out_and_a_reply_to_a_ships_mail_reaches_the_ship()
    {
        await gateway.FromShipAsync(257_000_013, "question.txt", [1]);
        MimeMessage routed = await Eventually.FindAsync(() => gateway.Relayed.FirstOrDefault(m => m.Subject!.EndsWith("question.txt", StringComparison.Ordinal)));
        Assert.Equal("257000013@ships.test", routed.ReplyTo.ToString());
        using SmtpClient client = await ConnectAsync();
        await client.AuthenticateAsync("replier", await gateway.AddUserAsync("replier", Role.Sender));
        var body = new BodyBuilder { HtmlBody = "Yes <img src='cid:logo'>" };
        body.LinkedResources.Add("logo.png", new byte[109_000]).ContentId = "logo";
        using var reply = new MimeMessage(
            [MailboxAddress.Parse("desk@shore.test")], [MailboxAddress.Parse("257000013+x@ships.test")], "Answer", body.ToMessageBody());

        Assert.EndsWith("logo.png", await client.SendAsync(reply));
        Assert.StartsWith("not transmitted", await client.SendAsync(routed, reply.From.Mailboxes.First(), routed.ReplyTo.Mailboxes));

        Assert.Equal((257_000_013u, 3), gateway.SentBy("replier").Select(m => (m.Destination, m.Bytes)).Single());
        MimeMessage notice = await Eventually.FindAsync(() => gateway.Relayed.FirstOrDefault(m => m.Subject!.Contains("Answer.txt")));
        Assert.Contains("logo.png", notice.TextBody);
    }

    [Fact]
    public async Task Nothing_is_taken_without_TLS_and_a_login()
    {
        using MimeMessage mail = Mail(Plotter, [1]);
        using SmtpClient plain = await ConnectAsync(SecureSocketOptions.None);
        using SmtpClient secure = await ConnectAsync();

        Assert.False(plain.Capabilities.HasFlag(SmtpCapabilities.Authentication));
        await Assert.ThrowsAsync<ServiceNotAuthenticatedException>(() => plain.SendAsync(mail));
        await Assert.ThrowsAsync<AuthenticationException>(() => secure.AuthenticateAsync(new SaslMechanismPlain("admin", "wrong password")));
        await Assert.ThrowsAsync<ServiceNotAuthenticatedException>(() => secure.SendAsync(mail));
    }

    [Theory]
    [InlineData("sender", "someone@elsewhere.test", 1, 550, "no relaying")]
    [InlineData("sender", "someone%elsewhere.test@ships.test", 1, 550, "not an MMSI")]
    [InlineData("sender", Plotter, 102_401, 552, "'chart.png' has 102401 bytes")]
    [InlineData("viewer", Plotter, 1, 550, "a viewer cannot send")]
    public async Task A_refusal_names_its_cause_and_sends_no_part_of_the_mail(string role, string to, int bytes, int code, string cause)
    {
        string token = await gateway.AddUserAsync("refused", Enum.Parse<Role>(role, ignoreCase: true));
        using SmtpClient client = await ConnectAsync();
        await client.AuthenticateAsync("refused", token);
        using MimeMessage mail = Mail(to, new byte[bytes]);

        SmtpCommandException refusal = await Assert.ThrowsAsync<SmtpCommandException>(() => client.SendAsync(mail));

        Assert.Equal(code, (int)refusal.StatusCode);
        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        Assert.Empty(gateway.SentBy("refused"));
    }

    [Theory]
    [InlineData("Subject: Turn back\r\n\r\n", "Turn back.txt", "Turn back")]
    [InlineData("Content-Type: text/plain; charset=iso-8859-1\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\nVard=F8", "message.txt",
        "Vardø")]
    [InlineData("Content-Type: text/html\r\n\r\n<p>Ice</p>", "message.txt", "Ice")]
    [InlineData("Content-Type: text/plain; name=\"../../x\"\r\n\r\nIce", "x", "Ice")]
    [InlineData("Content-Type: multipart/alternative; boundary=b\r\n\r\n--b\r\nContent-Type: text/plain\r\n\r\n \r\n"
        + "--b\r\nContent-Type: text/html\r\n\r\n<p>Ice</p>\r\n--b--\r\n", "message.txt", "Ice")]
    public void A_mail_of_one_part_is_one_file(string text, string name, string content)
    {
        using MimeMessage mail = MailParts.Parse(Encoding.ASCII.GetBytes(text));

        Assert.Equal(
            [(name, content)], new MailParts(mail, new MailRules(1000)).Files.Select(file => (file.Name, Encoding.UTF8.GetString(file.Content))));
    }

    private static MimeMessage Mail(string to, byte[] attachment)
    {
        var body = new BodyBuilder { TextBody = "Blåis\n.ahead", HtmlBody = "<p>Blåis</p>" };
        body.Attachments.Add("chart.png", attachment);
        return new MimeMessage([MailboxAddress.Parse("desk@shore.test")], [MailboxAddress.Parse(to)], "Is: Vardø", body.ToMessageBody());
    }

    private async Task<SmtpClient> ConnectAsync(SecureSocketOptions security = SecureSocketOptions.StartTls)
    {
        RemoteCertificateValidationCallback trust = Certificates.Trusting(Certificates.ReadAll(gateway.Data.CertificatePath));
        var client = new SmtpClient { ServerCertificateValidationCallback = trust };
        await client.ConnectAsync("127.0.0.1", gateway.Host.SmtpEndPoint!.Port, security);
        return client;
    }
}
