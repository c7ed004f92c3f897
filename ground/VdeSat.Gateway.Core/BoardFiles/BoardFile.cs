using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>A bulletin board from an operator's file: YAML, or the 191 bytes that go on the air.</summary>
/// <param name="Board">The board, which may yet have <see cref="Problems"/>.</param>
/// <param name="Source">The file's name.</param>
/// <param name="Lines">The line of each key that was given, such as <c>start</c> or <c>A.subframe</c>.</param>
public sealed record BoardFile(BulletinBoard Board, string Source, IReadOnlyDictionary<string, long> Lines)
{
    public const int MaxBytes = 64 << 10;

    public static BoardFile Load(string path) => FromBytes(UserText.ReadBytes(path, MaxBytes), path);

    /// <summary>Reads either form. No text starts with the byte 1, and a board on the air always does.</summary>
    public static BoardFile FromBytes(byte[] bytes, string source) => bytes switch
    {
        [1, ..] when bytes.Length == BulletinBoard.Length => new(BulletinBoard.FromBytes(bytes), source, new Dictionary<string, long>()),
        [1, ..] => throw new InputException(source, 0, $"a signed board is {BulletinBoard.Length} bytes, and this is {bytes.Length}"),

        // A board has no free text, so bytes that are not Unicode can only be in its comments.
        _ => Parse(UserText.Decode(bytes, source, warn: _ => { }), source),
    };

    public static BoardFile Parse(string yaml, string source) => yaml.Length <= MaxBytes
        ? BoardReader.Read(YamlFile.Parse(yaml, source))
        : throw new InputException(source, 0, $"the file is larger than the limit of {MaxBytes:N0} bytes");

    /// <summary>Every reason why the board cannot be used, each as <c>file:line: cause</c>.</summary>
    public List<string> Problems() => [.. BoardCheck.Problems(Board).Select(Locate)];

    /// <summary>The board, or else its first problem as an <see cref="InputException"/>.</summary>
    public BulletinBoard Usable() => Problems() is [string first, ..] ? throw new InputException(first) : Board;

    /// <summary>What the payload would accept, but the operator is unlikely to want.</summary>
    public List<string> Warnings(Instant now) => [.. BoardCheck.Warnings(Board, now).Select(Locate)];

    /// <summary>The same board as the next version, with its start left open.</summary>
    public BulletinBoard Successor()
    {
        var next = BulletinBoard.FromBytes(Usable().Bytes);
        next.Version = (Board.Version + 1) & ushort.MaxValue;
        next.StartSeconds = 0;
        return next;
    }

    private string Locate(BoardRemark remark)
    {
        long line = Lines.GetValueOrDefault(remark.Key, Lines.GetValueOrDefault(remark.Key.Split('.')[0]));
        return line > 0 ? $"{Source}:{line}: {remark.Text}" : $"{Source}: {remark.Text}";
    }
}
