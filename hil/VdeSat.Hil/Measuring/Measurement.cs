using VdeSat.Codec;
using VdeSat.Reports;

namespace VdeSat.Hil.Measuring;

/// <summary>From best to worst.</summary>
public enum Verdict
{
    /// <summary>The capture cannot show it either way.</summary>
    NotMeasured,
    Pass,
    Fail,
}

public enum Parameter
{
    EvmRms,
    EvmPeak,
    SpectrumMask,
    RampUp,
    RampDown,
    FrequencyError,
    SymbolClock,
    TimingJitter,
    SlotTiming,
}

/// <summary>What the standard allows.</summary>
/// <param name="Min">The least value, or null.</param>
/// <param name="Max">The greatest value.</param>
/// <param name="Unit">Their unit.</param>
/// <param name="Clause">Where in ITU-R M.2092-1 it stands.</param>
public sealed record Limit(double? Min, double Max, string Unit, string Clause)
{
    /// <summary>How far outside a value lies; negative inside.</summary>
    public double Excess(double value) => Math.Max(value - Max, (Min ?? double.NegativeInfinity) - value);

    public override string ToString()
    {
        string range = Min switch
        {
            null => $"≤ {Max:0.##}",
            _ when Min == -Max => $"±{Max:0.##}",
            _ => $"{Min:0} to {Max:0}",
        };
        return range + $" {Unit}".TrimEnd();
    }
}

/// <summary>One parameter of one burst.</summary>
public sealed record Measurement(Parameter Parameter, double? Value, Limit Limit, Verdict Verdict)
{
    public LinkId Link { get; init; }

    /// <summary>The centre of the burst's first syncword chip, from the start of the capture.</summary>
    public double TimeS { get; init; }

    public string? Note { get; init; }

    public Func<Chart>? Plot { get; init; }

    public string Title => Parameter switch
    {
        Parameter.EvmRms => "Error vector, RMS",
        Parameter.EvmPeak => "Error vector, peak",
        Parameter.SpectrumMask => "Spectrum mask",
        Parameter.RampUp => "Ramp up",
        Parameter.RampDown => "Ramp down",
        Parameter.FrequencyError => "Frequency error",
        Parameter.SymbolClock => "Symbol clock",
        Parameter.TimingJitter => "Timing jitter",
        _ => "Slot timing",
    };

    public string ValueText => Value switch
    {
        null => "",
        double value when Limit.Unit.Length == 0 => $"{value:F4}",
        double value => $"{Math.Round(value, 1) + 0.0:F1} {Limit.Unit}",
    };

    public string VerdictText => Verdict switch { Verdict.NotMeasured => "not measured", Verdict.Pass => "pass", _ => "FAIL" };

    public static Measurement Judge(Parameter parameter, double value, Limit limit) =>
        new(parameter, value, limit, limit.Excess(value) <= 0 ? Verdict.Pass : Verdict.Fail);

    public static Measurement Unknown(Parameter parameter, Limit limit, string why) =>
        new(parameter, null, limit, Verdict.NotMeasured) { Note = why };

    /// <summary>The worst of each parameter on each link.</summary>
    public static IReadOnlyList<Measurement> Worst(IEnumerable<Measurement> all) =>
    [
        .. all.GroupBy(one => (one.Link.Value, one.Parameter)).OrderBy(group => group.Key)
            .Select(group => group.MaxBy(one => (one.Verdict, one.Value is double value ? one.Limit.Excess(value) : double.MinValue))!),
    ];
}
