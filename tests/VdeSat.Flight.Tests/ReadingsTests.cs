using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

public sealed class ReadingsTests
{
    private const NotificationLayout Layout = NotificationLayout.WithoutSession;

    private readonly Air _air = new();

    [Fact]
    public void A_type_22_without_a_session_names_the_satellite_and_confirms_each_file()
    {
        TestSatellite satellite = _air.AddSatellite(new FlightOptions { Satellite = 7, Notification = Layout });
        TestShip ship = _air.AddShip(options => options with { Notification = Layout });
        long[] ids = [satellite.SendFile(ship.Id, _air.Bytes(3000)), satellite.SendFile(ship.Id, _air.Bytes(9000))];

        _air.Run(10);

        Assert.All(ids, id => Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code));
        Assert.Equal(2, ship.Inbox.Count);
        Assert.Equal(
            [$"160F51824107{StationId.Shore.Value:X8}"],
            _air.Log.Where(burst => burst.Has(22)).Select(burst => Convert.ToHexString(burst.Sent.Payload)).Distinct());
    }

    [Theory]
    [InlineData(SignatureCoverage.PaddedBursts, true)]
    [InlineData(SignatureCoverage.Messages, false)]
    public void A_ship_checks_a_board_under_its_reading(SignatureCoverage coverage, bool verifies)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        BulletinBoard board = Air.Board();
        BoardSignature.Sign(board, key, SignatureCoverage.PaddedBursts);
        _air.AddSatellite(board: board);
        TestShip ship = _air.AddShip(options => options with { TrustedKey = key, BoardSignature = coverage });

        _air.Run(1);

        Assert.Equal(verifies ? BoardTrust.Verified : BoardTrust.BadSignature, ship.Boards[^1].Trust);
    }
}
