namespace VdeSat.Codec;

/// <summary>The constellation of a burst's data symbols (Annex 2 §1.2.9).</summary>
public enum Modulation
{
    /// <summary>One bit a symbol; 1 is +1.</summary>
    Bpsk,

    /// <summary>Two bits a symbol, I then Q.</summary>
    Qpsk,

    /// <summary>QPSK, turned by −45° at odd positions in the burst.</summary>
    Pi4Qpsk,

    /// <summary>Three bits a symbol.</summary>
    Psk8,

    /// <summary>Four bits a symbol, two for I and then two for Q.</summary>
    Qam16,
}
