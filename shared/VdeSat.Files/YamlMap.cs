namespace VdeSat.Files;

/// <summary>A YAML map with known keys. An unknown or repeated key is an error.</summary>
public sealed class YamlMap
{
    private readonly Dictionary<string, YamlValue> _values = [];

    public YamlMap(YamlValue node, IReadOnlyCollection<string> keys)
    {
        Node = node;
        foreach (YamlValue entry in node.AsEntries())
        {
            string folded = Names.Fold(entry.Name);
            string key = (keys.Contains(entry.Name) ? entry.Name : keys.FirstOrDefault(known => Names.Fold(known) == folded))
                ?? throw new InputException(
                    entry.Source, entry.Line, $"unknown key {InputException.Quote(entry.Name)}; {Names.Hint(entry.Name, keys)}");
            if (!_values.TryAdd(key, entry))
            {
                throw entry.Error($"the key is given twice; it is also on line {_values[key].Line}");
            }
        }
    }

    public YamlValue Node { get; }

    /// <summary>The key's value, or null if the key is absent or has none.</summary>
    public YamlValue? this[string key] => _values.GetValueOrDefault(key) is { IsEmpty: false } value ? value : null;

    public YamlValue Required(string key) =>
        this[key] ?? throw (_values.TryGetValue(key, out YamlValue? empty) ? empty.Error("a value is needed") : Error($"'{key}' is missing"));

    /// <summary>The key's list; an absent key gives an empty one.</summary>
    public IReadOnlyList<YamlValue> List(string key) => this[key]?.AsList() ?? [];

    /// <summary>Checks the optional <c>version</c> key, which is 1 when absent, against the newest that this release reads.</summary>
    public int Version(int newest, string key = "version")
    {
        int version = this[key]?.AsInteger(1) ?? 1;
        return version <= newest
            ? version
            : throw Required(key).Error($"format version {version} needs a later release; this one reads up to {newest}");
    }

    public InputException Error(string cause) => Node.Error(cause);
}
