using System.Security.Cryptography;
using VdeSat.Codec;

namespace VdeSat.Gateway.Tests;

public sealed class BoardReadingTests
{
    [Theory]
    [InlineData(null)]
    [InlineData(1L)]
    public async Task A_gateway_that_restarts_under_another_reading_replaces_its_default_board_once(long? seed)
    {
        using var rig = new Rig(options => options with { Seed = seed });
        ScriptedPayload payload = await rig.AddSatelliteAsync();
        using var key = ECDsa.Create();
        key.ImportFromPem(await rig.Core.Boards.PublicKeyPemAsync());

        rig.Restart(() => rig.Options = rig.Options with { BoardSignature = SignatureCoverage.Fields });
        rig.Run(130);

        Assert.True(BoardSignature.Verify(payload.Board!, key, SignatureCoverage.Fields));
        Assert.Equal(2, rig.Core.Boards.List(1).Count);
    }
}
