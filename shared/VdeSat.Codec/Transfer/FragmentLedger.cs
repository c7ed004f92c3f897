using System;

namespace VdeSat.Codec;

/// <summary>The receiver's side of a session: which fragments it holds, and whether they make a whole. It holds no data.</summary>
internal sealed class FragmentLedger(int capacity)
{
    // Link 0 does not exist, so it marks a fragment that is missing.
    private byte[] _links = new byte[capacity];
    private short[] _lengths = new short[capacity];
    private int _top;
    private int _unbroken;
    private int _purgedLink;
    private int _purgedAbove;

    public int Capacity => _links.Length;

    /// <summary>The fragments of the whole message, or 0 until its end has arrived.</summary>
    public int Count { get; private set; }

    /// <summary>The bytes held.</summary>
    public int Bytes { get; private set; }

    public bool IsEmpty => _top == 0;

    public bool IsComplete => Count > 0 && _unbroken >= Count;

    /// <summary>The fragments known to be missing: those below the highest that is held.</summary>
    public int Holes
    {
        get
        {
            int holes = 0;
            for (int number = _unbroken; number < _top; number++)
            {
                holes += _links[number] == 0 ? 1 : 0;
            }

            return holes;
        }
    }

    /// <summary>Whether a fragment's type and number agree.</summary>
    public static bool IsSound(Fragment fragment) => (fragment.Type == MessageType.StartFragment) == (fragment.Number == 0);

    public int LengthOf(int number) => _lengths[number];

    public void Clear()
    {
        Array.Clear(_links, 0, _top);
        Array.Clear(_lengths, 0, _top);
        _top = _unbroken = _purgedLink = Count = Bytes = 0;
    }

    /// <summary>Enters a sound fragment whose number is below the capacity, in place of any other with that number.</summary>
    public void Add(Fragment fragment, Waveform waveform)
    {
        int number = fragment.Number;
        int link = waveform.Link.Value;
        DropOtherCuts(number, link);
        Bytes += fragment.DataLength - _lengths[number];
        _links[number] = (byte)link;
        _lengths[number] = (short)fragment.DataLength;
        _top = number < _top ? _top : number + 1;

        // D10: a start fragment that does not fill its burst is the whole message.
        if (fragment.Type == MessageType.EndFragment || (number == 0 && fragment.DataLength < LinkRules.FragmentBytes(waveform)))
        {
            Count = number + 1;
        }
        else if (number + 1 >= Count)
        {
            Count = 0;
        }

        while (_unbroken < _top && _links[_unbroken] != 0)
        {
            _unbroken++;
        }
    }

#if NET
    /// <summary>Makes room for a fragment number, on a station that may allocate.</summary>
    public void Reserve(int number)
    {
        if (number >= Capacity)
        {
            Array.Resize(ref _links, 2 * (number + 1));
            Array.Resize(ref _lengths, 2 * (number + 1));
        }
    }
#endif

    // Annex 4 §4.7: a new link cuts the message again, so later fragments that came on another link belong to an earlier cut.
    private void DropOtherCuts(int number, int link)
    {
        int end = link == _purgedLink && _purgedAbove < _top ? _purgedAbove + 1 : _top;
        for (int later = number + 1; later < end; later++)
        {
            if (_links[later] != 0 && _links[later] != link)
            {
                Bytes -= _lengths[later];
                _links[later] = 0;
                _lengths[later] = 0;
                _unbroken = later < _unbroken ? later : _unbroken;
                Count = later + 1 == Count ? 0 : Count;
            }
        }

        _purgedAbove = link == _purgedLink && _purgedAbove < number ? _purgedAbove : number;
        _purgedLink = link;
    }
}
