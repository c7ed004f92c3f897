using VdeSat.Files;

namespace VdeSat.Sim.Scenarios;

/// <summary>
/// Replaces one value of a scenario, for <c>--set</c> and sweeps. In a path such as <c>ships.1.count</c> a number picks a list's
/// entry, from 1; without a number, as in <c>satellites.duplex</c>, the setting goes to every entry.
/// </summary>
public static class Overrides
{
    public static YamlValue Apply(YamlValue document, string setting) => setting.Split('=', 2) is [{ Length: > 0 and <= 200 } path, string value]
        ? Replace(document, path.Trim().Split('.'), value.Trim(), $"--set {setting}")
        : throw new InputException($"--set: {InputException.Quote(setting)} should look like channel.fading=none");

    /// <summary>Parts values at their commas, but for those inside a list such as <c>[A, C]</c>.</summary>
    public static List<string> Split(string values)
    {
        List<string> parts = [];
        for (int i = 0, start = 0, depth = 0; i <= values.Length; i++)
        {
            if (i == values.Length || (values[i] == ',' && depth == 0))
            {
                parts.Add(values[start..i].Trim());
                start = i + 1;
            }
            else
            {
                depth += values[i] switch { '[' => 1, ']' => -1, _ => 0 };
            }
        }

        return parts.FindAll(part => part.Length > 0);
    }

    private static YamlValue Replace(YamlValue node, string[] path, string value, string source)
    {
        if (path.Length == 0)
        {
            // A path in the value is then taken from the current folder, as it is anywhere else on a command line.
            YamlValue Scalar(string text) => new(source.Split('=')[0], 0, node.Name) { Scalar = text };
            return value is ['[', .. string list, ']']
                ? new YamlValue(source.Split('=')[0], 0, node.Name) { Items = [.. Split(list).Select(Scalar)] }
                : Scalar(value);
        }

        if (node.Items is { } items)
        {
            bool numbered = int.TryParse(path[0], out int number);
            if (numbered && (number < 1 || number > items.Count))
            {
                throw new InputException($"{source}: '{node.Name}' has entries 1 to {items.Count}");
            }

            int used = numbered ? 1 : 0;
            return new YamlValue(node.Source, node.Line, node.Name)
            {
                Items = [.. items.Select((item, i) => numbered && i != number - 1 ? item : Replace(item, path[used..], value, source))],
            };
        }

        List<YamlValue> entries = [.. node.AsEntries()];
        YamlValue? old = entries.Find(entry => Names.Fold(entry.Name) == Names.Fold(path[0]));
        entries.RemoveAll(entry => entry == old);
        entries.Add(Replace(old ?? new YamlValue(source, 0, path[0]), path[1..], value, source));
        return new YamlValue(node.Source, node.Line, node.Name) { Entries = entries };
    }
}
