using NodaTime;

namespace VdeSat.Files;

/// <summary>One value from a user's file. It knows where it stands, so that every complaint names the file, line and key.</summary>
/// <param name="source">The file's path.</param>
/// <param name="line">The line, from 1.</param>
/// <param name="name">The key or column that holds the value.</param>
public abstract class UserValue(string source, long line, string name)
{
    public string Source => source;

    public long Line => line;

    public string Name => name;

    public abstract string AsText();

    public double AsNumber(double min = double.MinValue, double max = double.MaxValue) => As(text => Quantity.ParseNumber(text, min, max));

    public int AsInteger(int min = int.MinValue, int max = int.MaxValue) => (int)AsLong(min, max);

    public long AsLong(long min = long.MinValue, long max = long.MaxValue) => As(text => Quantity.ParseInteger(text, min, max));

    public long AsBytes(long min, long max) => As(text => Quantity.ParseBytes(text, min, max));

    public bool AsBoolean() => As(Quantity.ParseBoolean);

    public double AsLatitude() => As(Quantity.ParseLatitude);

    public double AsLongitude() => As(Quantity.ParseLongitude);

    public Instant AsInstant() => As(TimeText.ParseInstant);

    public Duration AsDuration() => As(TimeText.ParseDuration);

    /// <summary>An enum's member, in any letter case.</summary>
    public T AsChoice<T>()
        where T : struct, Enum
    {
        T[] members = Enum.GetValues<T>();
        int index = Array.FindIndex(members, member => Is(member.ToString()));
        return index >= 0
            ? members[index]
            : throw Error($"{InputException.Quote(AsText())} is not known; {Names.Hint(AsText(), [.. members.Select(Names.Of)])}");
    }

    /// <summary>A path, taken from the folder of the file that holds it. Windows separators serve everywhere.</summary>
    public string AsPath() => Path.Combine(Path.GetDirectoryName(source) ?? "", AsText().Replace('\\', '/'));

    /// <summary>Whether the value is this word, in any letter case.</summary>
    public bool Is(string word) => Names.Fold(AsText()) == Names.Fold(word);

    /// <summary>Runs a parser whose failures name only the cause, and adds the place to them.</summary>
    public T As<T>(Func<string, T> parse)
    {
        string text = AsText();
        try
        {
            return parse(text);
        }
        catch (Exception e) when (e is FormatException or IOException or InvalidDataException or UnauthorizedAccessException)
        {
            throw Error(e.Message);
        }
    }

    public InputException Error(string cause) => new(source, line, name.Length > 0 ? $"{name}: {cause}" : cause);
}
