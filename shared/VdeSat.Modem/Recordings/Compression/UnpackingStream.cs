namespace VdeSat.Modem;

/// <summary>Decompresses as it is read. What was cut short is read as far as it goes; what is damaged is refused.</summary>
internal abstract class UnpackingStream(ByteSource packed, string name, Action<string> warn) : ForwardStream
{
    private bool _wasCutShort;

    public bool WasCutShort => _wasCutShort || packed.WasCutShort;

    protected ByteSource Packed => packed;

    protected void NoteCutShort()
    {
        if (!WasCutShort)
        {
            warn($"{name}: the compressed data is cut short; reading what is there");
        }

        _wasCutShort = true;
    }

    protected InvalidDataException Damaged(string cause) => new($"{name}: the compressed data is damaged ({cause}); copy the file again");

    protected override void Dispose(bool disposing)
    {
        packed.Dispose();
        base.Dispose(disposing);
    }
}
