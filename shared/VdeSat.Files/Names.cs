using System.Text.Json;

namespace VdeSat.Files;

/// <summary>Matches the keys, column headings and choices that users type against the ones that exist.</summary>
public static class Names
{
    /// <summary>The form in which <c>Max Size</c>, <c>max-size</c> and <c>max_size</c> are one name.</summary>
    public static string Fold(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The spelling of an enum's member in users' files and in results: <c>on_board</c>.</summary>
    public static string Of<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>What to tell a user whose name matches none: the nearest if one is near, or else all of them.</summary>
    public static string Hint(string typed, IReadOnlyCollection<string> known)
    {
        string folded = Fold(typed.Length > 64 ? typed[..64] : typed);
        string? nearest = known.MinBy(name => Distance(folded, Fold(name)));
        return nearest is not null && Distance(folded, Fold(nearest)) <= Math.Min(2, folded.Length / 2)
            ? $"did you mean '{nearest}'?"
            : $"expected one of: {string.Join(", ", known)}";
    }

    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
