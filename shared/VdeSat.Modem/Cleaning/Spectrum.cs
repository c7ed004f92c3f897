using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// One frame's spectrum and its floor. The floor is the highest level that is as wide as a wanted signal, so a burst of any strength,
/// or a pile of them, is floor itself, and only something narrower can stand above it.
/// </summary>
internal sealed class Spectrum
{
    private const int GroupsPerChipRate = 16;

    /// <summary>A voice or AIS channel is narrower than this, and so never floor to the links that are far wider.</summary>
    private const double WidestInterfererHz = 19_000;

    private const double WidestInterfererChips = 0.56;

    private readonly float[] _window;
    private readonly int _edgeGroups;
    private readonly int _medianGroups;

    /// <param name="band">The wanted signals.</param>
    /// <param name="size">The samples in a frame.</param>
    /// <param name="taper">The samples over which the window rises, and falls.</param>
    public Spectrum(CleaningBand band, int size, int taper)
    {
        Fft = new Fft(size);
        BinHz = (double)band.SampleRateHz / size;
        _window = new float[size];
        for (int i = 0; i < size; i++)
        {
            _window[i] = Levels.Rise((double)Math.Min(i, size - i) / taper);
        }

        Powers = new float[size];
        GroupBins = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(16, 0.75 * band.ChipRateHz / GroupsPerChipRate / BinHz));
        Groups = new float[size / GroupBins];
        double groupHz = GroupBins * BinHz;
        _edgeGroups = (Groups.Length / 2) - (int)Math.Round(band.PassbandHz / groupHz);
        int widest = (int)(Math.Min(WidestInterfererChips * band.ChipRateHz, WidestInterfererHz) / groupHz);
        _medianGroups = Math.Min((2 * widest) + 1, Groups.Length - (2 * _edgeGroups));
    }

    /// <summary>Holds the transform of the last frame.</summary>
    public Fft Fft { get; }

    public int Size => Fft.Size;

    public double BinHz { get; }

    public ReadOnlySpan<float> Window => _window;

    /// <summary>By bin, from the lowest frequency to the highest.</summary>
    public float[] Powers { get; }

    public int GroupBins { get; }

    /// <summary>The typical power in each group of bins, which a narrow line does not raise much.</summary>
    public float[] Groups { get; }

    public float Floor { get; private set; }

    public double FrequencyHz(double bin) => (bin - (Size / 2)) * BinHz;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(ReadOnlySpan<Iq> frame)
    {
        Fft.Load(frame[..Size]);
        TensorPrimitives.Multiply(Fft.Re, _window, Fft.Re);
        TensorPrimitives.Multiply(Fft.Im, _window, Fft.Im);
        Fft.Forward();
        Span<Vector<float>> re = SplitIq.Vectors(Fft.Re), im = SplitIq.Vectors(Fft.Im), powers = SplitIq.Vectors(Powers);
        for (int i = 0; i < powers.Length; i++)
        {
            powers[i ^ (powers.Length / 2)] = (re[i] * re[i]) + (im[i] * im[i]);
        }

        for (int group = 0; group < Groups.Length; group++)
        {
            Groups[group] = Levels.Typical(Powers.AsSpan(group * GroupBins, GroupBins));
        }

        Floor = 0;
        for (int first = _edgeGroups; first + _medianGroups <= Groups.Length - _edgeGroups; first += 2)
        {
            Floor = Math.Max(Floor, Levels.Median(Groups.AsSpan(first, _medianGroups)));
        }
    }

    /// <summary>Leaves in <see cref="Fft"/> the windowed frame, filtered by gains that are in the order of <see cref="Powers"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(Span<float> gains)
    {
        Span<Vector<float>> re = SplitIq.Vectors(Fft.Re), im = SplitIq.Vectors(Fft.Im), factors = SplitIq.Vectors(gains);
        for (int i = 0; i < re.Length; i++)
        {
            Vector<float> factor = factors[i ^ (re.Length / 2)] * (1f / Size);
            re[i] *= factor;
            im[i] *= factor;
        }

        Fft.Inverse();
    }
}
