namespace VdeSat.Modem.Receiving;

/// <summary>The stages after detection, for one link. The demodulator's memory is taken only once the link is seen.</summary>
internal sealed class LinkPipeline(
    BurstFormat format, Transmitter transmitter, ReadingChoice readings, int samplesPerChip, double maxOffsetHz, int keptSymbols)
{
    public Aligner Aligner { get; } = new(format, samplesPerChip, SearchBand.MaxStretch(maxOffsetHz));

    public BurstDemodulator Demodulator => field ??= new(format, transmitter, readings, SearchBand.MaxStretch(maxOffsetHz), keptSymbols);
}
