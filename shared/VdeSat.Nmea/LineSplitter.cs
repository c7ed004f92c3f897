namespace VdeSat.Nmea;

/// <summary>Finds the lines in bytes that arrive in pieces of any size. It keeps no more of a line than a sentence can have.</summary>
public sealed class LineSplitter(Action<ReadOnlySpan<char>> take)
{
    // One more than the limit, so that a line which was cut is still seen to be too long.
    private readonly char[] _line = new char[Sentence.MaxLineLength + 1];
    private int _length;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        foreach (byte letter in bytes)
        {
            if (letter is (byte)'\r' or (byte)'\n')
            {
                EndLine();
            }
            else if (_length < _line.Length)
            {
                _line[_length++] = (char)letter;
            }
        }
    }

    /// <summary>Ends the present line, as the end of a datagram does.</summary>
    public void EndLine()
    {
        int length = _length;
        _length = 0;
        if (length > 0)
        {
            take(_line.AsSpan(0, length));
        }
    }
}
