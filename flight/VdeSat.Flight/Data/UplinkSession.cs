using System;
using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Where an uplink session stands.</summary>
internal enum UplinkState : byte
{
    Free,

    /// <summary>The ship wants channels.</summary>
    Active,

    /// <summary>The ship fell silent. Its fragments are kept until it asks again, or the session is needed.</summary>
    Suspended,

    /// <summary>The message is stored, and only the last acknowledgement is still to go.</summary>
    Complete,
}

/// <summary>A message on its way up (Annex 5 §3.12).</summary>
internal sealed class UplinkSession(int maxFragments)
{
    private const int MaskBits = UplinkAck.MaskBits;

    // A ring with a bit for each of the last 200 bursts allocated, set if the burst brought a fragment.
    private readonly byte[] _received = new byte[MaskBits / 8];
    private readonly byte[] _frozen = new byte[MaskBits / 8];

    public FragmentLedger Ledger { get; } = new(maxFragments);

    public UplinkState State { get; set; }

    public Contact? Contact { get; set; }

    public int Id { get; set; }

    /// <summary>Changes when the session starts afresh, which voids the grants made before.</summary>
    public int Generation { get; set; }

    /// <summary>Its space in the store, or 0.</summary>
    public long Space { get; set; }

    public StationId Destination { get; set; }

    public int Priority { get; set; }

    /// <summary>What the request led the payload to expect.</summary>
    public int ExpectedBytes { get; set; }

    public Waveform? Waveform { get; set; }

    /// <summary>The C/N0 that the ship gives at its default power.</summary>
    public float Cn0DbHz { get; set; }

    public PowerControl Power { get; set; }

    /// <summary>The sum of the CQIs of the bursts heard since the last review, and their number.</summary>
    public int CqiSum { get; set; }

    public int Heard { get; set; }

    /// <summary>The mean CQI of the last cycle.</summary>
    public int Cqi { get; set; }

    public int GrantedCycle { get; set; }

    /// <summary>When the ship last asked or was heard.</summary>
    public long LiveAt { get; set; }

    public int Unanswered { get; set; }

    public int Waited { get; set; }

    /// <summary>Whether it has had no channel since the ship asked.</summary>
    public bool IsNew { get; set; }

    /// <summary>The acknowledgements to go in this turn of the ASC: one, and a second of the last if there is room.</summary>
    public int AcksOwed { get; set; }

    public bool IsAckSent { get; set; }

    /// <summary>
    /// A request does not say whether the ship resumes the fragments held or has moved on to another message. Its first burst
    /// does, being the start fragment or not. This counts down the cycles left to hear that burst; 0 once it is known.
    /// </summary>
    public int Doubt { get; set; }

    /// <summary>The bursts allocated so far, and how many of them came before the latest cycle.</summary>
    public int Allocated { get; private set; }

    public int AllocatedBeforeCycle { get; set; }

    /// <summary>Adds bursts to the mask, as not received.</summary>
    public void Allocate(int bursts)
    {
        for (int burst = 0; burst < bursts; burst++)
        {
            int bit = Allocated++ % MaskBits;
            _received[bit >> 3] &= (byte)~(1 << (bit & 7));
        }
    }

    public void MarkReceived(int position)
    {
        if (Allocated - position <= MaskBits)
        {
            _received[(position % MaskBits) >> 3] |= (byte)(1 << (position % MaskBits & 7));
        }
    }

    public void ResetMask() => Array.Clear(_received, 0, _received.Length);

    /// <summary>Forgets every burst allocated, so that their count cannot overflow in the years of a mission.</summary>
    public void Clear()
    {
        ResetMask();
        Allocated = AllocatedBeforeCycle = 0;
    }

    /// <summary>
    /// Takes the mask for this cycle's type 13, before the cycle's own bursts are added: bit 0 is the latest burst allocated.
    /// </summary>
    public void FreezeMask()
    {
        Array.Clear(_frozen, 0, _frozen.Length);
        for (int age = 0; age < MaskBits; age++)
        {
            int bit = (Allocated - 1 - age + MaskBits) % MaskBits;
            _frozen[_frozen.Length - 1 - (age >> 3)] |= (byte)((~(_received[bit >> 3] >> (bit & 7)) & 1) << (age & 7));
        }
    }

    /// <summary>Fills the mask of a type 13. It is left all clear once the message is stored, which no ship can misread.</summary>
    public void WriteMask(byte[] bytes)
    {
        if (State != UplinkState.Complete)
        {
            Array.Copy(_frozen, 0, bytes, UplinkAck.Length - _frozen.Length, _frozen.Length);
        }
    }
}
