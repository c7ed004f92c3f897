using System.Text;

namespace VdeSat.Feeder.Tests;

public sealed class CredentialsTests
{
    private const string Version1 = """
        {
          "version": 1,
          "satellite": 7,
          "broker": "mqtts://gateway.example:8883",
          "broker_password": "0123",
          "key": "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"
        }

        """;

    [Fact]
    public void Version_1_reads_however_it_was_saved_and_is_written_for_its_owner_alone()
    {
        using var folder = new TempFolder();
        string shouted = Version1.ToUpperInvariant().ReplaceLineEndings("\r\n");
        var credentials = SatelliteCredentials.Load(folder.Write("a.json", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(shouted)]));

        credentials.Save(folder["b.json"]);

        Assert.Equal(Version1, File.ReadAllText(folder["b.json"]).ReplaceLineEndings("\n"));
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(folder["b.json"]) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2", "version 2")]
    [InlineData("7,", "256,", "'satellite': ")]
    [InlineData("broker_password", "broker_pasword", "is none of")]
    [InlineData("7,", "7", "a.json:4:")]
    [InlineData("1e1f", "1e", "64 hexadecimal digits")]
    [InlineData("mqtts:", "https:", "mqtt://HOST:PORT")]
    [InlineData("\"key\"", "\"secret\"", "'key' is missing")]
    public void A_bad_file_gets_its_cause(string good, string bad, string cause)
    {
        using var folder = new TempFolder();
        string path = folder.Write("a.json", Version1.Replace(good, bad, StringComparison.Ordinal));

        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => SatelliteCredentials.Load(path)).Message, StringComparison.Ordinal);
    }
}
