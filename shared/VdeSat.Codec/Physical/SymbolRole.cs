namespace VdeSat.Codec;

/// <summary>What a symbol of a burst is there for.</summary>
internal enum SymbolRole
{
    Syncword,
    LinkId,
    Pilot,
    Data,
}
