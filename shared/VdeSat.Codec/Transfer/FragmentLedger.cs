using System;

namespace VdeSat.Codec;

/// <summary>The receiver's side of a session: which fragments it holds, and whether they make a whole. It holds no data.</summary>
internal sealed class FragmentLedger(int capacity)
{
    // One more than each fragment's length, so that 0 marks one that is missing.
    private short[] _sizes = new short[capacity];
    private int _top;
    private int _unbroken;

    // The link of the latest fragment, and the lowest number that has come since it last changed.
    private int _link;
    private int _cutFrom;

    public int Capacity => _sizes.Length;

    /// <summary>The fragments of the whole message, or 0 until its end has arrived.</summary>
    public int Count { get; private set; }

    /// <summary>The bytes held.</summary>
    public int Bytes { get; private set; }

    public bool IsEmpty => _top == 0;

    public bool IsComplete => Count > 0 && _unbroken >= Count;

    public bool HoldsOnlyStart => _unbroken == 1 && Count == 0 && Bytes == LengthOf(0);

    /// <summary>The fragments known to be missing: those below the highest that is held.</summary>
    public int Holes
    {
        get
        {
            int holes = 0;
            for (int number = _unbroken; number < _top; number++)
            {
                holes += _sizes[number] == 0 ? 1 : 0;
            }

            return holes;
        }
    }

    /// <summary>Whether a fragment's type and number agree.</summary>
    public static bool IsSound(Fragment fragment) => (fragment.Type == MessageType.StartFragment) == (fragment.Number == 0);

    public int LengthOf(int number) => _sizes[number] == 0 ? 0 : _sizes[number] - 1;

    public void Clear()
    {
        Array.Clear(_sizes, 0, _top);
        _top = _unbroken = _link = Count = Bytes = 0;
    }

    /// <summary>Enters a sound fragment whose number is below the capacity, in place of any other with that number.</summary>
    public void Add(Fragment fragment, Waveform waveform)
    {
        int number = fragment.Number;
        DropOtherCuts(number, waveform.Link.Value);
        Bytes += fragment.DataLength - LengthOf(number);
        _sizes[number] = (short)(fragment.DataLength + 1);
        _top = number < _top ? _top : number + 1;

        if (fragment.Type == MessageType.EndFragment)
        {
            Count = number + 1;
        }
        else if (number + 1 >= Count)
        {
            Count = 0;
        }

        while (_unbroken < _top && _sizes[_unbroken] != 0)
        {
            _unbroken++;
        }
    }

    /// <summary>Takes the start fragment, which it holds, to be the whole message (D10).</summary>
    public void EndAtStart() => Count = 1;

#if NET
    /// <summary>Makes room for a fragment number, on a station that may allocate.</summary>
    public void Reserve(int number)
    {
        if (number >= Capacity)
        {
            Array.Resize(ref _sizes, 2 * (number + 1));
        }
    }
#endif

    // Annex 4 §4.7: a new link cuts the message again, so later fragments that came before the change belong to an earlier cut.
    private void DropOtherCuts(int number, int link)
    {
        if (link != _link)
        {
            _cutFrom = _top;
        }

        _link = link;
        for (int later = number + 1; later < _cutFrom; later++)
        {
            Bytes -= LengthOf(later);
            _sizes[later] = 0;
            _unbroken = later < _unbroken ? later : _unbroken;
            if (later + 1 == Count)
            {
                Count = 0;
            }
        }

        _cutFrom = number < _cutFrom ? number : _cutFrom;
    }
}
