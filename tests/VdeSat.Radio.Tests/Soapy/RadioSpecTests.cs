using VdeSat.Radio.Soapy;

namespace VdeSat.Radio.Tests.Soapy;

public class RadioSpecTests
{
    [Fact]
    public void Our_keys_are_kept_from_the_driver()
    {
        var spec = RadioSpec.Parse("serial=31A, Driver=UHD, RATE=5e5, tx_gain=30, stream.buffers=3");

        Assert.Equal(("driver=uhd,serial=31A", "buffers=3", 5e5), (spec.DeviceArguments, spec.StreamArguments, spec.RateHz));
        Assert.Equal((30, null), (spec.GainDb(Direction.Transmit), spec.GainDb(Direction.Receive)));
    }

    [Theory]
    [InlineData("serial=1", "name the driver")]
    [InlineData("driver=", "name the driver")]
    [InlineData("uhd", "not key=value")]
    [InlineData("driver=uhd,driver=lime", "twice")]
    [InlineData("driver=uhd,rate=fast", "rate must be a number")]
    [InlineData("driver=uhd,tx_gain=NaN", "tx_gain must be a number")]
    [InlineData("driver=uhd;driver=lime", "direction=tx and direction=rx")]
    public void A_bad_name_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FormatException>(() => RadioSpec.ParseAll(text)).Message);

    [Fact]
    public void Whatever_is_accepted_names_one_driver()
    {
        string[] parts = ["driver", "driver=a", "rate", "=", "=", ",", ",", ";", " ", "x", "1e6", "stream.", "\0"];
        var random = new Random(1);
        int accepted = 0;
        for (int round = 0; round < 3000; round++)
        {
            try
            {
                string arguments = RadioSpec.Parse(string.Concat(random.GetItems(parts, random.Next(1, 7)))).DeviceArguments;
                Assert.Matches("^driver=[^,]+(,(?!driver=)[^,]+)*$", arguments);
                accepted++;
            }
            catch (FormatException)
            {
                // A refusal is the other right answer.
            }
        }

        Assert.InRange(accepted, 30, 3000);
    }

    [Theory]
    [InlineData("driver=uhd", true, "needs a licence")]
    [InlineData("driver=uhd", false, "without --transmit")]
    public void A_real_radio_gets_its_line_before_it_is_opened(string text, bool transmit, string expected)
    {
        var lines = new List<string>();
        SoapyRadio.Opener(text, transmit, lines.Add);
        Assert.Contains(expected, Assert.Single(lines));
    }

    [Fact]
    public void A_missing_library_gives_the_install_hint() =>
        Assert.Contains("apt install", Assert.Throws<IOException>(() => SoapyLibrary.Find(["libNoSuchSoapy.so"])).Message);
}
