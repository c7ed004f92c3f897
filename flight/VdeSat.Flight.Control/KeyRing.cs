using System;

namespace VdeSat.Flight.Control;

/// <summary>
/// The feeder key, and its successor during a rotation. Both ends derive the successor from the key and a salt, so it never crosses
/// the link. The payload accepts both until the ground has opened a session with the successor.
/// </summary>
/// <remarks>
/// The stored keys count only if the key that the payload was started with is one of their line. Otherwise the operator has issued
/// new credentials, and those win.
/// </remarks>
public sealed class KeyRing
{
    public const int KeyBytes = 32;
    public const int SaltBytes = 32;

    private const int KeyWords = KeyBytes / Records.WordBytes;
    private const int LineLength = 16;

    // The record: the key, the successor or else the key again, and the line.
    private const int LineAt = 2 * KeyWords;

    private readonly IControlStore _store;
    private readonly IKeyedHash _hash;
    private readonly IControlSink _sink;

    // The IDs of the key that the payload was started with, and then of the latest keys in use, newest first.
    private readonly long[] _line = new long[LineLength];

    public KeyRing(byte[] issued, IControlStore store, IKeyedHash hash, IControlSink sink)
    {
        _store = store;
        _hash = hash;
        _sink = sink;
        Current = issued;
        Id = IdOf(issued);
        long issuedId = Id;
        if (Records.Load(store, Records.Keys, LineAt + LineLength) is { } words && IsInLine(words, issuedId))
        {
            Array.Copy(words, LineAt, _line, 0, LineLength);
            Current = ReadKey(words, 0);
            Id = IdOf(Current);
            byte[] next = ReadKey(words, KeyWords);
            Next = IdOf(next) == Id ? null : next;
        }

        _line[0] = issuedId;
    }

    public byte[] Current { get; private set; }

    public byte[]? Next { get; private set; }

    /// <summary>Names the current key in telemetry, and tells nothing about it.</summary>
    public long Id { get; private set; }

    /// <summary>Derives the successor, in place of any other. False unless the salt has <see cref="SaltBytes"/>.</summary>
    public bool Stage(byte[] salt)
    {
        if (salt.Length != SaltBytes)
        {
            return false;
        }

        Next = Derive(Current, "next key", salt);
        Save();
        _sink.Report(ControlEvent.KeyStaged, IdOf(Next));
        return true;
    }

    /// <summary>The ground has opened a session with the successor, so the old key is dropped.</summary>
    public void Promote()
    {
        if (Next is null)
        {
            return;
        }

        Current = Next;
        Next = null;
        Id = IdOf(Current);
        for (int index = LineLength - 1; index > 1; index--)
        {
            _line[index] = _line[index - 1];
        }

        _line[1] = Id;
        Save();
        _sink.Report(ControlEvent.KeyChanged, Id);
    }

    private static bool IsInLine(long[] words, long id)
    {
        for (int index = LineAt; index < LineAt + LineLength; index++)
        {
            if (words[index] == id)
            {
                return true;
            }
        }

        return false;
    }

    private static byte[] ReadKey(long[] words, int at)
    {
        byte[] key = new byte[KeyBytes];
        for (int index = 0; index < KeyWords; index++)
        {
            Array.Copy(BitConverter.GetBytes(words[at + index]), 0, key, index * Records.WordBytes, Records.WordBytes);
        }

        return key;
    }

    private long IdOf(byte[] key) => BitConverter.ToInt64(Derive(key, "key id", new byte[0]), 0) & long.MaxValue;

    // As a frame's seal is made, with a label in place of the topic. No topic is spelt like a label.
    private byte[] Derive(byte[] key, string label, byte[] salt)
    {
        byte[] data = new byte[label.Length + 1 + salt.Length];
        for (int index = 0; index < label.Length; index++)
        {
            data[index] = (byte)label[index];
        }

        Array.Copy(salt, 0, data, label.Length + 1, salt.Length);
        return _hash.Compute(key, data);
    }

    private void Save()
    {
        long[] words = new long[LineAt + LineLength];
        for (int index = 0; index < KeyWords; index++)
        {
            words[index] = BitConverter.ToInt64(Current, index * Records.WordBytes);
            words[KeyWords + index] = BitConverter.ToInt64(Next ?? Current, index * Records.WordBytes);
        }

        Array.Copy(_line, 0, words, LineAt, LineLength);
        Records.Save(_store, Records.Keys, words);
    }
}
