namespace VdeSat.Files;

/// <summary>Something that a user wrote cannot be used. The message is one line: the file, the place and the cause.</summary>
public sealed class InputException(string message) : FormatException(message)
{
    public InputException(string source, long line, string cause)
        : this(line > 0 ? $"{source}:{line}: {cause}" : $"{source}: {cause}")
    {
    }

    /// <summary>A user's text, quoted and cut short for a message.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat((text.Length > 60 ? text[..60] + "…" : text).Select(c => char.IsControl(c) ? ' ' : c))}'";
}
