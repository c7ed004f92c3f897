using System;
using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A message on its way up (Annex 5 §3.12).</summary>
internal sealed class UplinkSession(FlightContext context, int maxFragments)
{
    private const int MaskBits = UplinkAck.MaskBits;
    private const int AckCopies = 2;

    // A ring with a bit for each of the last 200 bursts allocated, set if the burst brought a fragment.
    private readonly byte[] _received = new byte[MaskBits / 8];
    private readonly byte[] _frozen = new byte[MaskBits / 8];

    public FragmentLedger Ledger { get; } = new(maxFragments);

    public UplinkState State { get; private set; }

    /// <summary>Whether the ship wants channels.</summary>
    public bool IsActive => State is UplinkState.Requested or UplinkState.Receiving;

    /// <summary>Whether it takes no more fragments, and only has to tell the ship how it ended.</summary>
    public bool IsOver => State is UplinkState.Complete or UplinkState.Acknowledged or UplinkState.Refused;

    /// <summary>Whether its whole message would survive a restart.</summary>
    public bool IsStored => State == UplinkState.Acknowledged || (State == UplinkState.Complete && context.IsDurable(StoreMark));

    public Contact? Contact { get; private set; }

    public int Id { get; set; }

    /// <summary>Changes when the session starts afresh, which voids the grants made before.</summary>
    public int Generation { get; set; }

    /// <summary>Its space in the store, or 0.</summary>
    public long Space { get; set; }

    /// <summary>The <see cref="FlightContext.StoreMark"/> from which its whole message would survive a restart.</summary>
    public long StoreMark { get; set; }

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

    public int GrantedCycle { get; private set; }

    /// <summary>When the ship last asked or was heard.</summary>
    public long LiveAt { get; set; }

    public int Unanswered { get; set; }

    public int Waited { get; set; }

    /// <summary>The acknowledgements to go in this turn of the ASC: one, and a second of the last if there is room.</summary>
    public int AcksOwed { get; private set; }

    /// <summary>The session ID that they bear: that of the cycle on which they report, even if the session has a new one since.</summary>
    public int AckedId { get; private set; }

    /// <summary>Whether the acknowledgement that is owed is the second, for which the plan has kept no room.</summary>
    public bool IsAckRepeat => AcksOwed < AckCopies;

    /// <summary>
    /// A request does not say whether the ship resumes the fragments held or has moved on to another message. Its first burst
    /// does, being the start fragment or not. This counts down the cycles left to hear that burst; 0 once it is known.
    /// </summary>
    public int Doubt { get; set; }

    /// <summary>What the start fragment says about the rest, once the ledger holds it.</summary>
    public StartReading Start { get; set; }

    /// <summary>The cycles with a channel in which the start fragment has stayed alone.</summary>
    public int LoneCycles { get; set; }

    /// <summary>Whether it holds only a start fragment that is whole if its allocation ends with nothing more (D10).</summary>
    public bool MayEndAtStart => IsActive && Ledger.HoldsOnlyStart && Doubt == 0 && Start is StartReading.Segments or StartReading.Bare;

    /// <summary>The bursts allocated so far, and how many of them came before the latest cycle.</summary>
    public int Allocated { get; private set; }

    public int AllocatedBeforeCycle { get; set; }

    /// <summary>Takes a request for a free or a suspended session.</summary>
    public void Request(Contact contact)
    {
        if (Contact is null)
        {
            Contact = contact;
            contact.Users++;
        }

        Waited = 0;
        GrantedCycle = -1;
        MoveTo(UplinkState.Requested);
    }

    public void NoteGrant()
    {
        GrantedCycle = context.Cycle;
        Waited = 0;
        if (State != UplinkState.Receiving)
        {
            MoveTo(UplinkState.Receiving);
        }
    }

    public void Suspend() => MoveTo(UplinkState.Suspended);

    public void Complete() => MoveTo(UplinkState.Complete);

    public void Refuse() => MoveTo(UplinkState.Refused);

    public void OweAcks()
    {
        AcksOwed = AckCopies;
        AckedId = Id;
    }

    public void DropAcks() => AcksOwed = 0;

    public void NoteAckSent()
    {
        AcksOwed--;
        if (State == UplinkState.Complete && IsStored)
        {
            MoveTo(UplinkState.Acknowledged);
        }
    }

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

    /// <summary>Frees the session, and forgets the bursts allocated, so that their count cannot overflow in a long mission.</summary>
    public void Release()
    {
        MoveTo(UplinkState.Free);
        if (Contact is not null)
        {
            Contact.Users--;
        }

        Contact = null;
        Waveform = null;
        Generation++;
        ResetMask();
        Allocated = AllocatedBeforeCycle = AcksOwed = CqiSum = Heard = 0;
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

    /// <summary>
    /// Fills the mask of a type 13, after <see cref="NoteAckSent"/>. It is left all clear once the message is stored, which no ship can
    /// misread. A message that is refused or not yet durable has every burst marked lost, since a ship takes silence for success (§3.12).
    /// </summary>
    public void WriteMask(byte[] bytes)
    {
        if (!IsOver)
        {
            Array.Copy(_frozen, 0, bytes, UplinkAck.Length - _frozen.Length, _frozen.Length);
        }
        else if (State != UplinkState.Acknowledged)
        {
            for (int bit = 0; bit < MaskBits; bit++)
            {
                UplinkAck.SetNack(bytes, 0, bit);
            }
        }
    }

    private void MoveTo(UplinkState next)
    {
        context.Check(Transitions.Allows(State, next), Invariant.UplinkTransition);
        State = next;
    }
}
