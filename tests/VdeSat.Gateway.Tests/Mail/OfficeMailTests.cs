using System.Text;
using CsCheck;
using MimeKit;
using VdeSat.Gateway.Mail;

namespace VdeSat.Gateway.Tests.Mail;

/// <summary>Mail as offices send it, made by Python's email package and OpenSSL, or taken from the field.</summary>
public sealed class OfficeMailTests : IDisposable
{
    private const string Python = """
        import sys
        from email.header import Header
        from email.mime.application import MIMEApplication
        from email.mime.multipart import MIMEMultipart
        from email.mime.text import MIMEText
        for charset, text in zip(sys.argv[2::2], sys.argv[3::2]):
            mail = MIMEMultipart()
            mail['Subject'] = Header(text * 5, charset)
            mail.attach(MIMEText(text, 'plain', charset))
            mail.attach(MIMEApplication(b'1', name=(charset, '', text + '.pdf')))
            open(f'{sys.argv[1]}/{charset}', 'wb').write(mail.as_bytes())
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task Bodies_subjects_and_file_names_are_read_in_every_charset_that_Python_writes()
    {
        string[][] cases =
        [
            ["iso-2022-jp", "流氷に注意"], ["cp932", "流氷①㈱"], ["euc-kr", "유빙 주의"], ["gb18030", "注意海冰镕"], ["big5", "注意海冰"],
            ["koi8-r", "Лёд"], ["windows-1251", "Лёд"], ["iso-8859-2", "Gdańsk"], ["iso-8859-7", "Πάγος"], ["iso-8859-15", "50 €"],
            ["windows-1257", "Klaipėda"], ["windows-1256", "جليد"], ["utf-8", "Vardø"], ["utf-7", "Vardø"],
        ];

        await OutsideProgram.RunAsync("python3", ["-X", "utf8", "-c", Python, _folder.Path, .. cases.SelectMany(c => c)]);

        Assert.All(cases, c => Assert.Equal(
            $"{string.Concat(Enumerable.Repeat(c[1], 5))}.txt={c[1]}|{c[1]}.pdf=1", Files(Parts(File.ReadAllBytes(_folder[c[0]])))));
    }

    [SkippableFact]
    public async Task Mail_that_OpenSSL_signs_in_either_way_goes_without_its_signature()
    {
        await OutsideProgram.RunAsync(
            "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=desk",
            "-keyout", _folder["key"], "-out", _folder["certificate"]);
        foreach (string form in new[] { "-nodetach", "-nocerts" })
        {
            MailParts parts = Parts(Encoding.ASCII.GetBytes(await OutsideProgram.RunAsync(
                "openssl", "smime", "-sign", "-text", form, "-subject", "Berth", "-in", _folder.Write("text", "Berth 4"),
                "-signer", _folder["certificate"], "-inkey", _folder["key"])));

            Assert.Equal("Berth.txt=Berth 4", Files(parts));
            Assert.Contains("signature", Assert.Single(parts.LeftOut).Text);
        }
    }

    [SkippableTheory]
    [InlineData("sjis", "a.txt=流氷に注意 ①㈱")]
    [InlineData("gb2312", "a.txt=注意海冰 镕 見積")]
    [InlineData("korean", "a.txt=유빙 주의 똠")]
    [InlineData("cp1252-as-latin1", "a.txt=Fee 50 € – “paid”")]
    [InlineData("utf8-as-ascii", "a.txt=Tromsø -5°C")]
    [InlineData("subject-with-attachment", "Do NOT enter Storfjorden, see chart.txt=Do NOT enter Storfjorden, see chart|c.png")]
    [InlineData("plain-stub", "Gale warning.txt=Gale force 9 from 18:00.")]
    [InlineData("signature-20-logos", "Berth.txt=Berth 4 at 06:00.")]
    [InlineData("winmail", "Route.txt=Route attached.|route.csv")]
    [InlineData("html-only", "Berth.txt=Berth 4 at 06:00 – Tromsø")]
    [InlineData("html-empty-scanner", "scan.pdf=%PDF-1.4 x")]
    [InlineData("flowed-delsp", "Link.txt=Report to berth NOTOS-TERMINAL-4 at 0600.")]
    public void Mail_from_the_field_gives_what_its_sender_meant(string name, string files) =>
        Assert.Equal(files, Files(Parts(File.ReadAllBytes(Needs.Reference($"field/gateway/mail/{name}.eml")))));

    [Theory]
    [InlineData("Content-Type: text/plain; charset=x-runes\n\nIce")]
    [InlineData("Subject: =?x-runes?Q?Ice?=\n\nIce")]
    [InlineData("Content-Type: image/png; name*=x-runes''Ice.png\n\nIce")]
    public void A_charset_that_cannot_be_read_is_refused_by_name(string mail) =>
        Assert.Contains("'x-runes'", Assert.Throws<RefusedException>(() => Parts(Encoding.ASCII.GetBytes(mail))).Message);

    [Theory]
    [InlineData("Subject: Wind >15 m/s\n\nStay in.", "Wind _15 m_s.txt=Wind >15 m/s\n\nStay in.")]
    [InlineData("\nOK.\n-- \nThe desk\n\nOn Monday, the ship wrote:\n> Berth?\n", "message.txt=OK.")]
    [InlineData("\nWind\n>15 m/s", "message.txt=Wind\n>15 m/s")]
    [InlineData("\n> Berth?\n4\n> When?\nNow", "message.txt=> Berth?\n4\n> When?\nNow")]
    [InlineData("Subject: Fw\n\nSee\nFrom: a\nSent: b\nIce", "Fw.txt=See\nFrom: a\nSent: b\nIce")]
    [InlineData("Subject: Re\n\nSee\nFrom: a\nSent: b\nIce", "Re.txt=See")]
    [InlineData("Subject: Fw\nContent-Type: message/rfc822\n\nFrom: a@b.test\nSubject: Ice\n\nNear", "Fw.txt=Fw|Ice.txt=From a@b.test:\nNear")]
    public void The_text_keeps_what_the_sender_said_and_no_more(string mail, string files) =>
        Assert.Equal(files, Files(Parts(Encoding.ASCII.GetBytes(mail))));

    [Theory]
    [InlineData("<title>x</title><style>p{}</style><!-- y --><p>A &amp;\n <b>B</b></p><p>C<br>D</p>", "A & B\nC\nD")]
    [InlineData("<table><tr><td><p>a</p></td><td></td><td><p>c</p></td></tr><tr><td>1</td><td>2</td><td>3</td></tr></table>e", "a\t\tc\n1\t2\t3\ne")]
    [InlineData("<ol><li>Go<li>At <s>5</s> 6</ol><pre>a  b\n c</pre>", "1. Go\n2. At [struck out: 5] 6\na  b\n c")]
    [InlineData("<a href='https://a.test/x'>Chart</a> <a href='https://a.test/'>a.test</a>", "Chart <https://a.test/x> a.test")]
    public void HTML_becomes_the_text_that_it_shows(string html, string text) => Assert.Equal(text, new HtmlText(html).Text);

    [Fact]
    public void A_pasted_chart_goes_and_a_logo_does_not()
    {
        static byte[] Png(byte size) => [0x89, .. "PNG"u8, .. new byte[14], size, 0, 0, 0, size, 0];
        var body = new BodyBuilder { HtmlBody = "Ice <img src='cid:chart'><img src='cid:logo'><img src='cid:shrunk' width=90>" };
        foreach ((string name, byte size) in new (string, byte)[] { ("chart", 3), ("logo", 1), ("shrunk", 3) })
        {
            body.LinkedResources.Add(name + ".png", Png(size)).ContentId = name;
        }

        using var mail = new MimeMessage { Body = body.ToMessageBody() };
        var parts = new MailParts(mail, new MailRules(1000));

        Assert.Equal("message.txt=Ice|chart.png", Files(parts));
        Assert.EndsWith("logo.png, shrunk.png", Assert.Single(parts.LeftOut).Text);
    }

    [Theory]
    [InlineData("Auto-Submitted: Auto-Replied (vacation)", true, true)]
    [InlineData("Auto-Submitted: auto-generated", true, false)]
    [InlineData("Auto-Submitted: auto-generated\nSubject: Automatic reply: noon", true, true)]
    [InlineData("Auto-Submitted: auto-generated\nIn-Reply-To: <inbox-1-2@shore.test>", true, true)]
    [InlineData("In-Reply-To: <inbox-1-2@shore.test>", true, false)]
    [InlineData("X-Loop: vdesat-gateway", true, true)]
    [InlineData("Content-Type: multipart/report; boundary=b", true, true)]
    [InlineData("Subject: failure notice", false, true)]
    public void Automatic_answers_are_told_from_forecasts(string headers, bool hasReturnPath, bool isAnswer)
    {
        using MimeMessage mail = MailParts.Parse(Encoding.ASCII.GetBytes(headers + "\n\nText"));

        Assert.Equal(isAnswer, AutomaticMail.KindOf(mail, hasReturnPath) is not null);
    }

    [Fact]
    public void Any_jumble_of_parts_is_read_or_refused_with_a_cause()
    {
        string[] pieces =
        [
            "Content-Type: multipart/alternative; boundary=b\n", "Content-Type: text/html\n", "Content-Type: message/rfc822\n", "\n", "\n--b\n",
            "Content-Type: application/ms-tnef\n", "Content-Type: application/pkcs7-mime\n", "Content-Transfer-Encoding: base64\n",
            "Subject: =?utf-8?B?A?= =?gbk?Q?=8?=\n", "Content-Type: text/plain; format=flowed\n", "<a href=http://x><td></a></ol><li>", "> ø \n",
        ];
        Gen.Int[0, pieces.Length - 1].Array[1, 14].Sample(
            picks => Record.Exception(() => Parts(Encoding.Latin1.GetBytes(string.Concat(picks.Select(i => pieces[i])))))
                is null or RefusedException,
            seed: "0000000000a1",
            iter: 1000,
            threads: 1);
    }

    private static MailParts Parts(byte[] bytes)
    {
        using MimeMessage mail = MailParts.Parse(bytes);
        return new MailParts(mail, new MailRules(102_400, CutsQuotes: true));
    }

    private static string Files(MailParts parts) => string.Join('|', parts.Files.Select(file =>
        Path.GetExtension(file.Name) is ".txt" or ".pdf" ? $"{file.Name}={Encoding.UTF8.GetString(file.Content).TrimEnd()}" : file.Name));
}
