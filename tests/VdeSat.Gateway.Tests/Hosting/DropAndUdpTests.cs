using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Tests.Hosting;

[Collection(nameof(WaysInAndOut))]
public sealed class DropAndUdpTests(ConnectedGateway gateway)
{
    [SkippableFact]
    public async Task A_datagram_from_an_allowed_source_is_a_message_and_another_is_not()
    {
        Needs.That(OperatingSystem.IsLinux(), "a second loopback address");
        using var stranger = new UdpClient(new IPEndPoint(IPAddress.Parse("127.0.0.2"), 0));
        using var allowed = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));

        await stranger.SendAsync("no"u8.ToArray(), gateway.Host.UdpEndPoints[0]);
        await allowed.SendAsync("yes"u8.ToArray(), gateway.Host.UdpEndPoints[0]);

        Message message = await Eventually.FindAsync(() => gateway.SentBy("buoy").SingleOrDefault());
        Assert.Equal((257000001u, 4098, 3, "udp"), (message.Destination, message.SubAddress, message.Priority, message.Via));
        Assert.Equal("yes"u8.ToArray(), gateway.Core.Messages.Content(message.Id));
        Assert.Contains(gateway.Log, line => line.Contains("127.0.0.2: its source is not allowed", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task Through_OpenSSH_a_whole_upload_is_sent_and_a_broken_one_never()
    {
        using var keys = new TempFolder();
        int port = OutsideProgram.FreePort();
        using OutsideProgram sshd = await StartSshdAsync(keys, port);
        byte[] chart = new byte[100_000];
        new Random(3).NextBytes(chart);
        string local = keys.Write("chart", chart);
        string remote = gateway.Folder["drop/257000021"];
        string[] Sftp(string name) =>
        [
            "-F", "none", "-P", $"{port}", "-i", keys["user"], "-o", "IdentityAgent=none", "-o", "StrictHostKeyChecking=no",
            "-o", $"UserKnownHostsFile={keys["known"]}",
            "-b",
            keys.Write($"{name}.batch", $"-mkdir {remote}\ncd {remote}\nput {local} {name}\nrename {name} {name}.ready\n"),
            "127.0.0.1",
        ];

        // At 8 kbit/s the upload would take 100 s. The client is killed after its first bytes.
        using (new OutsideProgram("sftp", ["-l", "8", "-B", "512", "-R", "1", .. Sftp("broken.png")]))
        {
            await Eventually.HoldsAsync(() => new FileInfo($"{remote}/broken.png") is { Exists: true, Length: > 0 });
        }

        await OutsideProgram.RunAsync("sftp", Sftp("whole.png"));

        await Eventually.HoldsAsync(() => File.Exists($"{remote}/whole.png.accepted"));
        Message message = Assert.Single(gateway.Core.Messages.List(destination: 257000021));
        Assert.Equal(
            ("whole.png", "ice-service", $"{message.Id}\n"),
            (message.Name, message.Sender, File.ReadAllText($"{remote}/whole.png.accepted")));
        Assert.Equal(chart, gateway.Core.Messages.Content(message.Id));
        Assert.InRange(new FileInfo($"{remote}/broken.png").Length, 1, chart.Length - 1);
    }

    [Fact]
    public async Task A_file_that_cannot_be_sent_is_kept_with_the_reason_and_a_link_is_not_followed()
    {
        string ship = Directory.CreateDirectory(gateway.Folder["drop/257000022"]).FullName;
        string nobody = Directory.CreateDirectory(gateway.Folder["drop/nobody"]).FullName;
        string outside = Directory.CreateDirectory(gateway.Folder["outside"]).FullName;
        File.CreateSymbolicLink($"{ship}/link.ready", gateway.Folder.Write("outside/private.ready", "private"));
        Directory.CreateSymbolicLink(gateway.Folder["drop/257000023"], outside);
        foreach ((string path, int bytes) in new[] { ($"{ship}/big", 102_401), ($"{nobody}/lost", 1), (gateway.Folder["drop/stray"], 1) })
        {
            File.WriteAllBytes(path, new byte[bytes]);
            File.Move(path, path + ".ready");
        }

        (string, string)[] refusals =
            [($"{ship}/big", "limit is 102400"), ($"{nobody}/lost", "'nobody' is not"), (gateway.Folder["drop/stray"], "subfolder")];
        foreach ((string path, string cause) in refusals)
        {
            await Eventually.HoldsAsync(() => File.Exists(path + ".refused"));
            Assert.Contains(cause, File.ReadAllText(path + ".error"), StringComparison.Ordinal);
        }

        Assert.DoesNotContain(gateway.SentBy("ice-service"), message => message.Destination is 257000022 or 257000023);
        Assert.Equal(["private.ready"], Directory.GetFiles(outside).Select(Path.GetFileName));
    }

    [Fact]
    public async Task An_upload_that_stalls_under_the_ready_name_is_refused()
    {
        string path = gateway.Folder["fixed/stalled"];
        using var upload =
            new FileStream(path + ".ready", FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

        upload.Write("the first half"u8);

        await Eventually.HoldsAsync(() => File.Exists(path + ".refused"));
        Assert.Contains("then rename it", File.ReadAllText(path + ".error"), StringComparison.Ordinal);
        Assert.Empty(gateway.Core.Messages.List(destination: 257000025));
    }

    [SkippableFact]
    public async Task A_stalled_upload_that_nobody_watched_is_not_sent_even_while_its_refusal_cannot_be_written()
    {
        Needs.That(OperatingSystem.IsLinux(), "an inode's change time");
        string unwatched = Directory.CreateDirectory(gateway.Folder["unwatched/half.error"]).Parent!.FullName;
        await Eventually.HoldsAsync(() =>
        {
            // Like any real upload, this one outlasts a tick of the file system's clock.
            File.AppendAllText($"{unwatched}/half.ready", "some more");
            return File.GetLastWriteTimeUtc($"{unwatched}/half.ready") > Directory.GetLastWriteTimeUtc(unwatched);
        });
        string path = gateway.Folder["drop/257000026/half"];

        Directory.Move(unwatched, gateway.Folder["drop/257000026"]);

        await Eventually.HoldsAsync(() => gateway.Log.Count(line => line.Contains("half in ", StringComparison.Ordinal)) >= 2);
        Directory.Delete(path + ".error");

        await Eventually.HoldsAsync(() => File.Exists(path + ".refused"));
        Assert.Empty(gateway.Core.Messages.List(destination: 257000026));
    }

    [Fact]
    public async Task A_renamed_file_is_sent_though_it_keeps_the_time_of_a_clock_that_is_ahead()
    {
        string ship = Directory.CreateDirectory(gateway.Folder["drop/257000028"]).FullName;
        File.WriteAllText($"{ship}/early", "ice");
        File.SetLastWriteTimeUtc($"{ship}/early", DateTime.UtcNow.AddHours(1));

        File.Move($"{ship}/early", $"{ship}/early.ready");

        await Eventually.HoldsAsync(() => File.Exists($"{ship}/early.accepted"));
        Assert.Equal("early", Assert.Single(gateway.Core.Messages.List(destination: 257000028)).Name);
    }

    [Fact]
    public async Task An_uploaders_own_temporary_name_is_not_taken_for_a_claim()
    {
        string ship = Directory.CreateDirectory(gateway.Folder["drop/257000027"]).FullName;
        File.WriteAllText($"{ship}/ice-chart-of-the-barents-sea.png.sending", "the first half");
        File.Move(gateway.Folder.Write("later", "ice"), $"{ship}/later.ready");

        await Eventually.HoldsAsync(() => File.Exists($"{ship}/later.accepted"));
        Assert.Equal("later", Assert.Single(gateway.Core.Messages.List(destination: 257000027)).Name);
    }

    [Fact]
    public async Task A_file_that_was_accepted_just_before_a_crash_is_not_sent_again()
    {
        string ship = Directory.CreateDirectory(gateway.Folder["drop/257000024"]).FullName;
        string claimed = $"{ship}/note.txt.0123456789abcdef.sending";

        for (int life = 0; life < 2; life++)
        {
            File.Move(gateway.Folder.Write("note", "ice"), claimed);
            await Eventually.HoldsAsync(() => !File.Exists(claimed));
        }

        Assert.Equal("note.txt", Assert.Single(gateway.Core.Messages.List(destination: 257000024)).Name);
    }

    private static async Task<OutsideProgram> StartSshdAsync(TempFolder keys, int port)
    {
        await OutsideProgram.RunAsync("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", keys["host"]);
        await OutsideProgram.RunAsync("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", keys["user"]);
        if (Environment.IsPrivilegedProcess)
        {
            // As root, sshd needs the empty folder that its service would have made.
            Directory.CreateDirectory("/run/sshd");
        }

        var sshd = new OutsideProgram("sshd", "-D", "-e", "-f", keys.Write("sshd_config", $"""
            ListenAddress 127.0.0.1:{port}
            HostKey {keys["host"]}
            AuthorizedKeysFile {keys["user.pub"]}
            PidFile none
            StrictModes no
            AuthenticationMethods publickey
            DisableForwarding yes
            Subsystem sftp internal-sftp
            ForceCommand internal-sftp
            """));
        await Eventually.HoldsAsync(
            () => IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == port));
        return sshd;
    }
}
