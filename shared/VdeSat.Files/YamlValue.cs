namespace VdeSat.Files;

/// <summary>A node of a YAML file: nothing, a scalar, a list or a map.</summary>
public sealed class YamlValue(string source, long line, string name) : UserValue(source, line, name)
{
    public string? Scalar { get; init; }

    public List<YamlValue>? Items { get; init; }

    /// <summary>A map's values in file order. Each one's <see cref="UserValue.Name"/> is its key.</summary>
    public List<YamlValue>? Entries { get; init; }

    public bool IsEmpty => Scalar is null && Items is null && Entries is null;

    private string Found => this switch
    {
        { Items: not null } => "a list",
        { Entries: not null } => "a map",
        { Scalar: { } scalar } => InputException.Quote(scalar),
        _ => "nothing",
    };

    public override string AsText() => Scalar ?? throw Error($"expected a single value, but found {Found}");

    /// <summary>A list's items. A lone value serves as a list of one.</summary>
    public IReadOnlyList<YamlValue> AsList() => Items ?? (IsEmpty ? [] : [this]);

    /// <summary>A map whose keys are the user's own.</summary>
    public IReadOnlyList<YamlValue> AsEntries() => Entries ?? (IsEmpty ? [] : throw Error($"expected 'key: value' pairs, but found {Found}"));

    /// <summary>A map that may hold only the given keys, in any letter case.</summary>
    public YamlMap AsMap(params string[] keys) => new(this, keys);

    public YamlValue Renamed(string key) => new(Source, Line, key) { Scalar = Scalar, Items = Items, Entries = Entries };
}
