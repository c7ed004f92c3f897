using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// The second check behind Link 20's CRC, whose 16 bits pass one wrong guess in 65,536: the payload is encoded again, and must agree
/// with what was received. A decoder that has not converged gives bits whose parity has little to do with the received parity.
/// </summary>
internal static class CodewordCheck
{
    /// <summary>The true payload scores about 0.75 at the weakest that decodes.</summary>
    private const float MinAgreement = 0.65f;

    public static bool Passes(Waveform waveform, byte[] payload, ReadOnlySpan<float> llrs)
    {
        var encoder = new BurstEncoder(waveform);
        byte[] bits = new byte[llrs.Length];
        encoder.Encode(payload);
        encoder.CopyBits(BurstStage.Channel, bits);
        (float agreeing, float total) = (0, 0);
        for (int i = 0; i < bits.Length; i++)
        {
            agreeing += bits[i] == 1 ? llrs[i] : -llrs[i];
            total += Math.Abs(llrs[i]);
        }

        return agreeing > MinAgreement * total;
    }
}
