using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>Gathers one satellite's board over as many frames as it takes.</summary>
/// <remarks>
/// Only the first message bears the version. So a message that differs from the one held shows that the board has changed, and
/// all that was heard before this frame is dropped.
/// </remarks>
internal sealed class BoardAssembler
{
    private const int Layout = 0b00_1111;
    private const int Everything = 0b11_1111;

    private int _held;
    private int _heardInFrame;
    private long _frame;

    public BulletinBoard Board { get; } = new();

    public bool HasLayout => (_held & Layout) == Layout;

    public bool HasSignature => _held == Everything;

    /// <summary>Takes a message of type 1 to 6, and says whether it has just completed the layout or the signature.</summary>
    public bool Add(byte[] payload, int at, long slot)
    {
        int fragment = payload[at] - 1;
        int bit = 1 << fragment;
        long frame = slot / Slot.PerFrame;
        _heardInFrame = frame == _frame ? _heardInFrame | bit : bit;
        _frame = frame;
        int length = BulletinBoard.FragmentLength(fragment);
        if ((_held & bit) != 0)
        {
            if (payload.AsSpan(at, length).SequenceEqual(Board.Bytes.AsSpan(BulletinBoard.FragmentOffset(fragment), length)))
            {
                return false;
            }

            _held &= _heardInFrame;
        }

        _held |= bit;
        Board.ReadFragment(payload, at);
        return (bit & Layout) != 0 ? HasLayout : HasSignature;
    }
}
