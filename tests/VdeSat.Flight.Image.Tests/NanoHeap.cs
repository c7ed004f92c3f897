using System.Reflection;
using System.Runtime.CompilerServices;

namespace VdeSat.Flight.Image.Tests;

/// <summary>Weighs what some objects keep alive, as .NET holds them and as a 32-bit nanoCLR would.</summary>
internal sealed class NanoHeap
{
    /// <summary>nanoCLR's unit of allocation. An object takes one, and one more for each field; a struct is an object too.</summary>
    public const int BlockBytes = 12;

    private const int ArrayHeaderBytes = 2 * BlockBytes;
    private const BindingFlags Any = BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Func<object, object> Clone =
        typeof(object).GetMethod("MemberwiseClone", Any | BindingFlags.Instance)!.CreateDelegate<Func<object, object>>();

    private readonly HashSet<object> _seen = new(ReferenceEqualityComparer.Instance);

    public long DotNetBytes { get; private set; }

    public long NanoBytes { get; private set; }

    public void AddStatics(Assembly assembly)
    {
        foreach (FieldInfo field in assembly.GetTypes().Where(type => !type.Name.StartsWith('<'))
            .SelectMany(type => type.GetFields(Any | BindingFlags.Static)))
        {
            NanoBytes += field.IsLiteral ? 0 : BlockBytes;
            Add(field.IsLiteral ? null : field.GetValue(null));
        }
    }

    public void Add(object? value)
    {
        Type? type = value?.GetType();
        if (value is null || IsPlain(type!) || !_seen.Add(value))
        {
            return;
        }

        if (value is string text)
        {
            // A literal stays in flash on nanoCLR.
            DotNetBytes += 24 + (2 * text.Length);
            NanoBytes += BlockBytes;
            return;
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        object copy = type!.IsValueType ? value : Clone(value);
        DotNetBytes += GC.GetAllocatedBytesForCurrentThread() - before;
        GC.KeepAlive(copy);
        if (value is Array plain && IsPlain(type.GetElementType()!))
        {
            int bytes = plain.Length * RuntimeHelpers.SizeOf(type.GetElementType()!.TypeHandle);
            NanoBytes += ArrayHeaderBytes + ((bytes + BlockBytes - 1) / BlockBytes * BlockBytes);
            return;
        }

        object?[] parts = value is Array array
            ? [.. array.Cast<object?>()]
            : [.. FieldsOf(type).Select(field => field.GetValue(value))];
        NanoBytes += (value is Array ? ArrayHeaderBytes : BlockBytes) + (parts.Length * BlockBytes);
        Array.ForEach(parts, Add);
    }

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null ? [] : type.GetFields(Any | BindingFlags.Instance | BindingFlags.DeclaredOnly).Concat(FieldsOf(type.BaseType));

    private static bool IsPlain(Type type) => type.IsPrimitive || type.IsEnum;
}
