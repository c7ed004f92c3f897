using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Tests;

public sealed class MaskConverterTests
{
    private const string Ours = "1D010F51824142000001";

    [Theory]
    [InlineData(20, "1D010F51824142FFFF7F")]
    [InlineData(4, Ours)]
    public void A_station_knows_only_its_own_form_of_a_mask(int link, string onAir)
    {
        var station = new Echo();
        var converter = new MaskConverter(
            station, new Readings { DownlinkMask = new MaskReading { Order = MaskOrder.MsbFirst, Sense = MaskSense.Received } });
        byte[] received = Convert.FromHexString(onAir);
        List<Transmission> sent = [];

        converter.Receive(new Reception(new ReceiveWindow(default, 0, new LinkId(link)), received, 0, 0, 0, default));
        converter.Step(default, sent);

        Assert.Equal(Ours, Convert.ToHexString(station.Heard.Payload));
        Assert.Equal(onAir, Convert.ToHexString(Assert.Single(sent).Payload));
        Assert.Equal(onAir, Convert.ToHexString(received));
    }

    private sealed class Echo : IStation
    {
        public Reception Heard { get; private set; }

        public Slot NextStep => default;

        public void Step(Slot slot, List<Transmission> bursts) => bursts.Add(new(slot, 0, Heard.Window.Link, Heard.Payload));

        public void Listen(Slot end, List<ReceiveWindow> windows) => windows.Add(Heard.Window);

        public void Receive(in Reception burst) => Heard = burst;
    }
}
