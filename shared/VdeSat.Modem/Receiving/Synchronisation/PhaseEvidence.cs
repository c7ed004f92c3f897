using System.Numerics;
using System.Runtime.CompilerServices;
using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// What symbols say of the carrier's phase θ. Their log-likelihood is Re(K·e^(−jθ)) + Re(D·e^(−jMθ)): K from the known symbols, and
/// D from the data, whose constellation looks the same after 1/M of a turn. Both are sums over symbols.
/// </summary>
internal sealed class PhaseEvidence
{
    private const int LevelsPerUnitPower = 16;

    private readonly BurstFormat _format;
    private readonly float _knownWeight;
    private readonly float[] _dataWeights = new float[12 * LevelsPerUnitPower];

    public PhaseEvidence(BurstFormat format)
    {
        const int Angles = 32;
        _format = format;
        Order = format switch { { TracksOnData: false } => 1, { Waveform.Modulation: Modulation.Bpsk } => 2, _ => 4 };
        double noise = 1 / (1 + format.DesignSnr);
        float gain = (float)Math.Sqrt(1 - noise);
        _knownWeight = (float)(2 * gain / noise);
        for (int level = 0; level < _dataWeights.Length && format.TracksOnData; level++)
        {
            // The Mth Fourier coefficient of a data symbol's log-likelihood, round the circle of this radius.
            float radius = MathF.Sqrt((level + 0.5f) / LevelsPerUnitPower);
            double coefficient = 0;
            for (int step = 0; step < Angles; step++)
            {
                Iq symbol = Iq.FromPhase(Math.Tau * step / Angles) * radius;
                double likelihood = format.Points.Sum(point => Math.Exp(-(symbol - (point * gain)).Power / noise));
                coefficient += Math.Log(likelihood) * Math.Cos(Math.Tau * Order * step / Angles) * 2 / Angles;
            }

            _dataWeights[level] = (float)(coefficient / Math.Pow(radius, Order));
        }
    }

    /// <summary>M, or 1 where the data are left out.</summary>
    public int Order { get; }

    /// <summary>Takes off a drift that is counted from time zero, where the first cell is at <paramref name="firstS"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RemoveDrift(ReadOnlySpan<Iq> cells, double firstS, double cellS, double driftHzPerS, Span<Iq> result)
    {
        double rate = -Math.PI * driftHzPerS;
        Complex carrier = Complex.FromPolarCoordinates(1, rate * firstS * firstS);
        Complex turn = Complex.FromPolarCoordinates(1, rate * cellS * ((2 * firstS) + cellS));
        Complex bend = Complex.FromPolarCoordinates(1, 2 * rate * cellS * cellS);
        for (int i = 0; i < cells.Length; i++, carrier *= turn, turn *= bend)
        {
            result[i] = cells[i] * new Iq((float)carrier.Real, (float)carrier.Imaginary);
        }
    }

    /// <summary>Sums K and D over cells of so many symbols, which must have unit mean power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sum(ReadOnlySpan<Iq> symbols, int cellSymbols, Span<Iq> known, Span<Iq> data)
    {
        known.Clear();
        data.Clear();
        foreach (int position in _format.KnownPositions)
        {
            known[position / cellSymbols] += symbols[position] * _format.Known[position].Conjugate() * _knownWeight;
        }

        ReadOnlySpan<int> positions = Order > 1 ? _format.DataPositions : [];
        for (int cell = 0, i = 0; i < positions.Length; cell++)
        {
            Iq sum = default;
            for (; i < positions.Length && positions[i] < (cell + 1) * cellSymbols; i++)
            {
                Iq symbol = symbols[positions[i]];
                Iq square = symbol * symbol;
                uint level = (uint)float.ConvertToIntegerNative<int>(symbol.Power * LevelsPerUnitPower);
                sum += (Order == 2 ? square : square * square) * (level < _dataWeights.Length ? _dataWeights[level] : 0);
            }

            data[cell] = sum;
        }
    }
}
