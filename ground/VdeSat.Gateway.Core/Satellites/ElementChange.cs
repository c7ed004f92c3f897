using VdeSat.Files;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Satellites;

/// <summary>Looks for the slips that replace a satellite's elements with the wrong ones.</summary>
internal static class ElementChange
{
    public static string ObjectOf(OrbitalElements elements) =>
        elements is { Name.Length: > 0, CatalogueNumber: > 0 } ? $"{elements.Name} ({elements.CatalogueNumber})" : elements.Label;

    /// <summary>Why the new elements may be a slip, or null. It is no refusal: a new satellite's catalogue number often changes.</summary>
    public static string? Doubt(OrbitalElements? before, OrbitalElements? after)
    {
        if (before is null || after is null)
        {
            return null;
        }

        if (before.CatalogueNumber != after.CatalogueNumber)
        {
            return $"the new elements are of another object: {ObjectOf(after)} has replaced {ObjectOf(before)}";
        }

        return after.Epoch < before.Epoch
            ? $"the new elements, of {TimeText.Format(after.Epoch)}, are older than those that they replaced, of {TimeText.Format(before.Epoch)}"
            : null;
    }
}
