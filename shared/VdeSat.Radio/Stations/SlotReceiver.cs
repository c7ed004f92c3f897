using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Cleaning;
using VdeSat.Modem.Receiving;

namespace VdeSat.Radio.Stations;

/// <summary>The samples that a window needs, with the window's carrier at 0 Hz.</summary>
/// <param name="SampleRateHz">Their rate: two samples a chip, or four on the ASM links.</param>
/// <param name="FirstSample">The first, counted from the slot epoch. It is negative.</param>
/// <param name="Count">How many.</param>
public readonly record struct SampleSpan(int SampleRateHz, int FirstSample, int Count)
{
    /// <summary>The time of the first sample, from the slot epoch.</summary>
    public double StartS => (double)FirstSample / SampleRateHz;

    /// <summary>The time just after the last sample, from the slot epoch.</summary>
    public double EndS => (double)(FirstSample + Count) / SampleRateHz;
}

/// <summary>
/// The receiver of a station that knows the slot timing and the link. It keeps nothing from one window to the next but its working
/// memory. One thread may use it at a time.
/// </summary>
public sealed class SlotReceiver(CpmSignature? signature = null, Readings readings = default)
{
    /// <summary>Annex 5 §2.1.1: a satellite sends 2 ms early, and over a cable there is no delay to make that up.</summary>
    private const double EarliestRampS = -0.0022;

    /// <summary>An uplink from 3,000 km, with the ship's error of timing.</summary>
    private const double LatestRampS = 0.0104;

    private const double MarginS = 0.0001;

    private readonly SampleBuffer _samples = new();
    private readonly Dictionary<LinkId, BurstSearch> _searches = [];
    private readonly Dictionary<CleaningBand, InterferenceCleaner> _cleaners = [];

    /// <summary>The samples that <see cref="Receive"/> needs for a link.</summary>
    public static SampleSpan SpanFor(LinkId link)
    {
        Waveform waveform = Waveform.For(link);
        int rateHz = waveform.ChipRateHz * SearchBand.SamplesPerChip(waveform, SearchBand.DefaultOffsetHz(waveform));
        double lengthS = LatestRampS - EarliestRampS + (2 * MarginS) + waveform.DurationS;
        return new(rateHz, (int)((EarliestRampS - MarginS) * rateHz), (int)(lengthS * rateHz));
    }

    /// <summary>
    /// Adds every burst found in a window's samples, in order of arrival. They may have any scale; any missing at the end are zeros.
    /// The interference that it takes out first is told to <paramref name="watch"/>.
    /// </summary>
    public void Receive(in ReceiveWindow window, ReadOnlySpan<Iq> samples, List<Reception> receptions, InterferenceWatch? watch = null)
    {
        Waveform waveform = Waveform.For(window.Link);
        SampleSpan span = SpanFor(window.Link);
        int samplesPerChip = span.SampleRateHz / waveform.ChipRateHz;
        double rampSamples = (waveform.RampChips + 0.5) * samplesPerChip;
        long from = (long)((EarliestRampS * span.SampleRateHz) + rampSamples) - samplesPerChip;
        long to = (long)((LatestRampS * span.SampleRateHz) + rampSamples) + samplesPerChip;
        if (!_searches.TryGetValue(window.Link, out BurstSearch? search))
        {
            var options = new ReceiverOptions { Links = [window.Link], CpmSignature = signature, Readings = readings };
            search = _searches[window.Link] = new(options, samplesPerChip, (int)((to - from) / samplesPerChip) + 1, knowsSlot: true);
        }

        _samples.Reset(span.FirstSample);
        _samples.Append(samples);
        _samples.Cleaner = CleanerFor(waveform, span);
        _samples.Clean(_samples.First, _samples.End, watch?.LogFor(window));
        search.Run(_samples, from, to);
        foreach (DecodedBurst burst in search.Decoded.OrderBy(burst => burst.Sync.Start))
        {
            double delayS = (burst.Sync.Start - rampSamples) / span.SampleRateHz;
            receptions.Add(new(window, burst.Payload, burst.EsN0Db, burst.Sync.FrequencyHz, delayS, burst.Despreader.Gold));
        }

        search.Forget(_ => true);
        search.GiveUpBefore(double.PositiveInfinity, null);
    }

    private InterferenceCleaner CleanerFor(Waveform waveform, SampleSpan span)
    {
        var band = new CleaningBand(span.SampleRateHz, waveform.ChipRateHz, SearchBand.PassbandHz(waveform, SearchBand.DefaultOffsetHz(waveform)));
        if (!_cleaners.TryGetValue(band, out InterferenceCleaner? cleaner))
        {
            cleaner = _cleaners[band] = new InterferenceCleaner(band);
        }

        return cleaner;
    }
}
