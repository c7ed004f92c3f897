using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// Finds what stands above the floor of the spectrum, in half-overlapping frames, and filters it out. That suits any number of
/// interferers of any kind, but takes the wanted signal under them too.
/// </summary>
internal sealed class Notch
{
    /// <summary>Noise puts one bin in a million this far above the floor.</summary>
    private const float LineRatio = 14;

    /// <summary>The same for a whole group of bins.</summary>
    private const float HumpRatio = 2.7f;

    private const float LineSkirtRatio = 2.5f;
    private const float HumpSkirtRatio = 1.5f;

    private readonly Spectrum _spectrum;
    private readonly float[] _gains;
    private readonly int[] _lastRaised;

    public Notch(CleaningBand band)
    {
        _spectrum = new Spectrum(band, band.FrameSamples, band.FrameSamples / 2);
        _gains = new float[_spectrum.Size];
        _lastRaised = new int[_spectrum.Groups.Length];
    }

    private int Hop => _spectrum.Size / 2;

    /// <summary>Whether anything stands out at one frequency in two frames running. The edge of a strong burst may do so in one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Sees(ReadOnlySpan<Iq> block)
    {
        Array.Fill(_lastRaised, int.MinValue);
        for (int first = Hop; first + _spectrum.Size + Hop <= block.Length; first += Hop)
        {
            _spectrum.Take(block[first..]);
            for (int group = 0; group < _lastRaised.Length; group++)
            {
                if (!IsHump(group) && !HasLine(group))
                {
                    continue;
                }

                if (_lastRaised[group] == first - Hop)
                {
                    return true;
                }

                _lastRaised[group] = first;
            }
        }

        return false;
    }

    /// <summary>Adds what stands out to <paramref name="found"/>. That is whole but for a frame's length at each end of the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extract(ReadOnlySpan<Iq> block, Span<Iq> found, List<Sighting> sightings)
    {
        for (int first = Hop; first + _spectrum.Size + Hop <= block.Length; first += Hop)
        {
            _spectrum.Take(block[first..]);
            Array.Clear(_gains);
            for (int group = 0; group < _lastRaised.Length; group++)
            {
                if (IsHump(group))
                {
                    MarkHump(group);
                }
            }

            MarkLines();
            Describe(sightings);
            _spectrum.Filter(_gains);
            ReadOnlySpan<float> re = _spectrum.Fft.Re, im = _spectrum.Fft.Im;
            Span<Iq> part = found.Slice(first, re.Length);
            for (int i = 0; i < part.Length; i++)
            {
                part[i] += new Iq(re[i], im[i]);
            }
        }
    }

    private bool IsHump(int group) => _spectrum.Groups[group] > HumpRatio * _spectrum.Floor;

    private bool HasLine(int group) =>
        TensorPrimitives.MaxNumber<float>(_spectrum.Powers.AsSpan(group * _spectrum.GroupBins, _spectrum.GroupBins)) > LineRatio * _spectrum.Floor;

    /// <summary>Marks a group and those beside it, by the typical power around each few bins.</summary>
    private void MarkHump(int group)
    {
        const int Step = 8;
        const int Reach = 12;
        int from = Math.Max((group - 1) * _spectrum.GroupBins, 2 * Step);
        int to = Math.Min((group + 2) * _spectrum.GroupBins, _gains.Length - (2 * Step));
        for (int bin = from; bin < to; bin += Step)
        {
            float level = Levels.Typical(_spectrum.Powers.AsSpan(bin - Reach, Step + (2 * Reach)));
            if (level > HumpSkirtRatio * _spectrum.Floor)
            {
                _gains.AsSpan(bin, Step).Fill(1 - (_spectrum.Floor / level));
            }
        }
    }

    /// <summary>Marks each line, and its skirts down to the floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkLines()
    {
        float[] powers = _spectrum.Powers;
        float floor = _spectrum.Floor;
        int mask = powers.Length - 1;
        float Around(int bin) => (powers[(bin - 1) & mask] + (2 * powers[bin]) + powers[(bin + 1) & mask]) / 4;
        for (int bin = 0; bin < powers.Length; bin++)
        {
            if (powers[bin] <= LineRatio * floor)
            {
                continue;
            }

            while (bin > 0 && Around(bin - 1) > LineSkirtRatio * floor)
            {
                bin--;
            }

            for (; bin < powers.Length && Around(bin) > LineSkirtRatio * floor; bin++)
            {
                _gains[bin] = Math.Max(_gains[bin], 1 - (floor / Around(bin)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Describe(List<Sighting> sightings)
    {
        (double power, double moment, double square) = (0, 0, 0);
        for (int bin = 0; bin < _gains.Length; bin++)
        {
            if (_gains[bin] > 0)
            {
                double part = (double)_gains[bin] * _spectrum.Powers[bin];
                (power, moment, square) = (power + part, moment + (part * bin), square + (part * bin * bin));
            }
            else if (power > 0)
            {
                double centre = moment / power;
                double spreadHz = Math.Sqrt(Math.Max((square / power) - (centre * centre), 0)) * _spectrum.BinHz;
                sightings.Add(new(_spectrum.FrequencyHz(centre), spreadHz, power / _spectrum.Floor * _spectrum.BinHz));
                (power, moment, square) = (0, 0, 0);
            }
        }
    }
}
