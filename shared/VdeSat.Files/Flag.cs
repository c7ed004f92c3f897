namespace VdeSat.Files;

public static class Flag
{
    /// <summary>Reads a command-line flag's value, and names the flag in any error.</summary>
    public static T Read<T>(string flag, string text, Func<string, T> parse)
    {
        try
        {
            return parse(text);
        }
        catch (FormatException e)
        {
            throw new FormatException($"{flag}: {e.Message}", e);
        }
    }
}
