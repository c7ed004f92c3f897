using System;

namespace VdeSat.Flight.Control;

/// <summary>The records in an <see cref="IControlStore"/>. All but the commands are 64-bit little-endian words, the first the version.</summary>
internal static class Records
{
    public const int Orders = 0;
    public const int KeepOut = 1;
    public const int Duty = 2;
    public const int Keys = 3;
    public const int Timetable = 4;

    /// <summary>From here on, the bytes of one time-tagged command each.</summary>
    public const int FirstCommand = 16;

    public const int WordBytes = 8;

    private const int Version = 1;

    public static void Save(IControlStore store, int record, long[] words)
    {
        byte[] bytes = new byte[(1 + words.Length) * WordBytes];
        bytes[0] = Version;
        for (int index = 0; index < words.Length; index++)
        {
            Array.Copy(BitConverter.GetBytes(words[index]), 0, bytes, (1 + index) * WordBytes, WordBytes);
        }

        store.Write(record, bytes);
    }

    /// <summary>The words after the version, or null if the record is missing, of another version or too short.</summary>
    public static long[]? Load(IControlStore store, int record, int fewestWords)
    {
        byte[]? bytes = store.Read(record);
        if (bytes is null || bytes.Length < (1 + fewestWords) * WordBytes || BitConverter.ToInt64(bytes, 0) != Version)
        {
            return null;
        }

        long[] words = new long[(bytes.Length / WordBytes) - 1];
        for (int index = 0; index < words.Length; index++)
        {
            words[index] = BitConverter.ToInt64(bytes, (1 + index) * WordBytes);
        }

        return words;
    }
}
