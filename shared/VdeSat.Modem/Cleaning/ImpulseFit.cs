using System.Runtime.CompilerServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// The impulses of one block, each fitted to the gently filtered samples and taken out of them. Impulses that overlap spoil each
/// other's fit, so each can be put back and fitted again once its neighbours are gone.
/// </summary>
/// <param name="shapes">What an impulse is made of.</param>
/// <param name="seen">The gently filtered block.</param>
/// <param name="powers">The powers of <paramref name="seen"/>, which are kept up to date.</param>
internal sealed class ImpulseFit(ImpulseShapes shapes, Iq[] seen, float[] powers)
{
    private const int Phases = ImpulseShapes.Phases;

    /// <summary>A term weaker than this many times the noise would take more signal than impulse.</summary>
    private const float TermRatio = 2;

    private readonly List<Impulse> _impulses = [];
    private readonly List<Iq> _sizes = [];

    public int Count => _impulses.Count;

    /// <summary>The sample at which an impulse was found.</summary>
    public int PeakOf(int index) => _impulses[index].Peak;

    public void Clear()
    {
        _impulses.Clear();
        _sizes.Clear();
    }

    /// <summary>Fits a new impulse at a peak that lies at least two lengths of a shape inside the block.</summary>
    public void Add(int peak, float floor)
    {
        _impulses.Add(new(peak, peak * Phases));
        _sizes.AddRange(stackalloc Iq[ImpulseShapes.Terms]);
        Refit(Count - 1, floor);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Refit(int index, float floor)
    {
        (int peak, int place) = _impulses[index];
        for (int term = 0; term < ImpulseShapes.Terms; term++)
        {
            AddSeen(term, place, _sizes[(index * ImpulseShapes.Terms) + term]);
        }

        foreach (int step in (ReadOnlySpan<int>)[Phases, Phases / 4])
        {
            place += (int)Math.Round(step * Estimates.PeakOffset(Size(0, place - step).Power, Size(0, place).Power, Size(0, place + step).Power));
        }

        _impulses[index] = new(peak, place);
        float noise = floor * shapes.NoiseGain;
        for (int term = 0; term < ImpulseShapes.Terms; term++)
        {
            Iq size = Size(term, place);
            size *= size.Power > TermRatio * noise ? 1 - (noise / size.Power) : 0;
            _sizes[(index * ImpulseShapes.Terms) + term] = size;
            AddSeen(term, place, size * -1);
        }

        Range range = RangeAt(place);
        Levels.Powers(seen.AsSpan(range), powers.AsSpan(range));
    }

    /// <summary>Takes them all out of the unfiltered block.</summary>
    public void SubtractFrom(Span<Iq> block)
    {
        for (int i = 0; i < _sizes.Count; i++)
        {
            int place = _impulses[i / ImpulseShapes.Terms].Place;
            if (_sizes[i] != default)
            {
                IqVector.AddScaled(block[RangeAt(place)], shapes.Raw(i % ImpulseShapes.Terms, place % Phases), _sizes[i] * -1);
            }
        }
    }

    private Range RangeAt(int place) => ((place / Phases) - shapes.Reach)..((place / Phases) - shapes.Reach + shapes.Length);

    private Iq Size(int term, int place) => IqVector.Correlate(seen.AsSpan(RangeAt(place)), shapes.Seen(term, place % Phases));

    private void AddSeen(int term, int place, Iq size)
    {
        if (size != default)
        {
            IqVector.AddScaled(seen.AsSpan(RangeAt(place)), shapes.Seen(term, place % Phases), size);
        }
    }

    /// <summary>An impulse, whose centre is counted in <see cref="Phases"/> to the sample.</summary>
    private readonly record struct Impulse(int Peak, int Place);
}
