using System;

namespace VdeSat.Codec;

/// <summary>The sender's side of a session: which fragments are due, in flight and acknowledged. It holds no data.</summary>
/// <remarks>
/// On a change of link the message is cut again from the first fragment not acknowledged (Annex 4 §4.7). The receiver drops what
/// it holds of the old cut when that fragment arrives (see <see cref="FragmentLedger"/>), so the end fragment is held back until
/// that one is acknowledged. Otherwise the receiver could complete the message from two different cuts.
/// </remarks>
internal sealed class FragmentWindow
{
    /// <summary>Annex 5 §3.12: the most fragments that may go beyond the first not acknowledged.</summary>
    private const int Capacity = UplinkAck.MaskBits;

    private const int InFlight = 0x40;
    private const int Acknowledged = 0x80;
    private const int TriesMask = 0x3F;

    private readonly byte[] _states = new byte[Capacity];
    private int _length;
    private int _next;
    private int _everSent;
    private bool _holdsEnd;

    /// <summary>The data bytes of a full fragment.</summary>
    public int Size { get; private set; }

    /// <summary>The first fragment not acknowledged.</summary>
    public int Base { get; private set; }

    /// <summary>The bytes before <see cref="Base"/>.</summary>
    public int BaseOffset { get; private set; }

    /// <summary>The fragments of the whole message.</summary>
    public int Count { get; private set; }

    /// <summary>The bytes from <see cref="Base"/> on.</summary>
    public int RemainingBytes => _length - BaseOffset;

    /// <summary>The most times that any fragment has been sent since the last cut or rewind.</summary>
    public int MostTries { get; private set; }

    public bool IsComplete => Base == Count;

    /// <summary>Whether the receiver holds nothing beyond <see cref="Base"/>, so that a change of link costs nothing.</summary>
    public bool IsClean => _everSent <= Base && !_holdsEnd;

    /// <summary>How many fragments <see cref="Take"/> could give now.</summary>
    public int Due
    {
        get
        {
            int due = Limit > _next ? Limit - _next : 0;
            for (int number = Base; number < _next; number++)
            {
                due += _states[number % Capacity] < InFlight ? 1 : 0;
            }

            return due;
        }
    }

    private int Limit
    {
        get
        {
            int limit = _holdsEnd && Base < Count - 1 ? Count - 1 : Count;
            return limit < Base + Capacity ? limit : Base + Capacity;
        }
    }

    /// <summary>Starts a message, or resumes it at a fragment and its offset. <see cref="Cut"/> must follow.</summary>
    public void Open(int length, int number, int offset, bool receiverHoldsMore)
    {
        _length = length;
        Base = _next = _everSent = number;
        BaseOffset = offset;
        Count = number + 1;
        Size = 0;
        MostTries = 0;
        _holdsEnd = receiverHoldsMore;
    }

    /// <summary>Cuts the rest of the message into fragments of a size.</summary>
    public void Cut(int size, bool isInSegments)
    {
        _holdsEnd = !IsClean;
        _everSent = Base;
        Size = size;
        int fragments = (RemainingBytes + size - 1) / size;

        if (fragments == 0)
        {
            fragments = 1;
        }
        else if (Base == 0 && RemainingBytes == size && !isInSegments)
        {
            // D10: nothing in bare bytes says that a full start fragment is all of them, so an empty end fragment follows it.
            fragments = 2;
        }

        Count = Base + fragments;
        Rewind();
    }

    /// <summary>Makes everything from <see cref="Base"/> on due again.</summary>
    public void Rewind()
    {
        Array.Clear(_states, 0, Capacity);
        _next = Base;
        MostTries = 0;
    }

    /// <summary>Marks the lowest due fragment as in flight, and returns its number, or -1 if none is due.</summary>
    public int Take(out bool isRepeat)
    {
        int number = Base;
        while (number < _next && _states[number % Capacity] >= InFlight)
        {
            number++;
        }

        isRepeat = number < _everSent;
        if (number >= Limit)
        {
            return -1;
        }

        int tries = _states[number % Capacity];
        tries += tries < TriesMask ? 1 : 0;
        _states[number % Capacity] = (byte)(InFlight | tries);
        MostTries = tries > MostTries ? tries : MostTries;
        _next = number < _next ? _next : number + 1;
        _everSent = number < _everSent ? _everSent : number + 1;
        return number;
    }

    public void Acknowledge(int number)
    {
        if (number >= Base && number < _next)
        {
            _states[number % Capacity] = Acknowledged;
        }

        while (Base < _next && _states[Base % Capacity] == Acknowledged)
        {
            _states[Base % Capacity] = 0;
            BaseOffset += LengthOf(Base);
            Base++;
            _holdsEnd = false;
        }
    }

    /// <summary>Makes a fragment due again, unless it has been acknowledged.</summary>
    public void Lose(int number)
    {
        if (number >= Base && number < _next)
        {
            _states[number % Capacity] &= Acknowledged | TriesMask;
        }
    }

    public void LoseAllInFlight()
    {
        for (int number = Base; number < _next; number++)
        {
            Lose(number);
        }
    }

    /// <summary>Whether a fragment still has to reach the receiver.</summary>
    public bool Needs(int number) => number >= Base && number < _next && _states[number % Capacity] != Acknowledged;

    /// <summary>Where the data of a fragment from <see cref="Base"/> on starts in the message.</summary>
    public int OffsetOf(int number) => BaseOffset + ((number - Base) * Size);

    public int LengthOf(int number) => _length - OffsetOf(number) < Size ? _length - OffsetOf(number) : Size;

    public MessageType TypeOf(int number)
    {
        if (number == 0)
        {
            return MessageType.StartFragment;
        }

        return number == Count - 1 ? MessageType.EndFragment : MessageType.ContinuationFragment;
    }
}
