using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>Measures how well one syncword fits the samples at a trial timing, over a grid of carrier offsets.</summary>
internal sealed class SyncwordProbe
{
    private const int BinsPerResolution = 4;

    private readonly BurstFormat _format;
    private readonly Iq[] _products;
    private readonly Iq[] _tones;

    public SyncwordProbe(BurstFormat format)
    {
        _format = format;
        int length = format.PreambleSymbols;
        _products = new Iq[length];

        // The code detector leaves a quarter of the symbol rate in doubt, and the syncword detector little more than its own grid.
        MaxBin = format.IsCdma ? length : 4;
        _tones = new Iq[((2 * MaxBin) + 1) * length];
        for (int i = 0; i < _tones.Length; i++)
        {
            _tones[i] = Iq.FromPhase(Math.Tau * ((i / length) - MaxBin) * (i % length) / (BinsPerResolution * length));
        }
    }

    public int MaxBin { get; }

    public double BinHz => 1 / (BinsPerResolution * _format.PreambleS);

    /// <summary>
    /// Takes in a syncword, and gives the energy of its symbols. On links without CDMA the index may lie outside the burst, since
    /// it is not yet known which syncword came first.
    /// </summary>
    public float Read(SampleBuffer samples, Despreader despreader, in BurstSync sync, int syncword, double lateChips)
    {
        int form = _format.IsCdma ? syncword : syncword & (_format.SyncwordPeriod - 1);
        int position = form * _format.Waveform.Layout.SyncwordDistance;
        BurstSync moved = sync with { Start = sync.SampleAt(((double)(syncword - form) * _format.SyncwordDistanceChips) + lateChips) };
        despreader.Extract(samples, moved, position, _products);
        IqVector.MultiplyConjugate(_products, _format.Known.AsSpan(position));
        return IqVector.Energy(_products) + 1e-36f;
    }

    /// <summary>The power of the correlation in a bin. Over the energy, it is 1 on noise and the syncword's length at best.</summary>
    public float Power(int bin) => IqVector.Correlate(_products, _tones.AsSpan((bin + MaxBin) * _products.Length)).Power;

    /// <summary>The greatest power in the bins to which drift may have carried the carrier in so many chips.</summary>
    public float PowerAfter(double chips)
    {
        double driftHz = SearchBand.MaxDriftHzPerS(_format.Waveform) * Math.Abs(chips) / _format.Waveform.ChipRateHz;
        int reach = Math.Min((int)(driftHz / BinHz), MaxBin);
        float best = 0;
        for (int bin = -reach; bin <= reach; bin++)
        {
            best = Math.Max(best, Power(bin));
        }

        return best;
    }

    /// <summary>The Link ID field's amplitude as a share of the syncword's: near 1 if it is this link's, and near 0 if another's.</summary>
    public float LinkIdMatch(int bin)
    {
        int length = _format.Waveform.Layout.SyncwordLength;
        ReadOnlySpan<Iq> tone = _tones.AsSpan((bin + MaxBin) * _products.Length);
        Iq syncword = IqVector.Correlate(_products.AsSpan(0, length), tone) * (1f / length);
        Iq field = IqVector.Correlate(_products.AsSpan(length), tone[length..]) * (1f / (_products.Length - length));
        return (field * syncword.Conjugate()).I / syncword.Power;
    }
}
