using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;
using VdeSat.Referee;

namespace VdeSat.Monitor;

/// <summary><c>vdesat decode --check</c>: gathers what is decoded from one or more recordings, and hands it to the referee.</summary>
public sealed class ExchangeCheck(AuditOptions audit)
{
    // The referee needs the whole exchange at once.
    private const int MaxBursts = 200_000;
    private const long MaxBytes = 128 << 20;

    private readonly List<Capture> _captures = [];
    private List<RecordedBurst> _bursts = [];
    private Readings _readings;
    private RecordingReader? _recording;
    private int _count;
    private long _bytes;

    /// <summary>Starts a recording, and gives the source to decode in its place.</summary>
    /// <param name="source">The samples.</param>
    /// <param name="name">What findings call it.</param>
    /// <param name="options">How it will be decoded.</param>
    public ISampleSource Open(ISampleSource source, string name, DecodeOptions options)
    {
        double offsetHz = Tuning.OffsetHz(source, options.ChannelHz);
        var meter = new QuietMeter(source, options.SwapIq ? -offsetHz : offsetHz);
        var recording = source as RecordingReader;
        (_bursts, _readings, _recording) = ([], options.Readings, recording);
        _captures.Add(new Capture(name, _bursts)
        {
            Start = recording?.Start,
            CarrierHz = source.CentreHz + offsetHz,

            // The meter counts samples, which are the same as time only up to a recording's first gap.
            IsQuiet = (fromS, toS) => (recording?.ElapsedS(toS) ?? toS) == toS && meter.IsQuiet(fromS, toS),
        });
        return meter;
    }

    /// <summary>Takes a burst of the recording that was opened last.</summary>
    public void Add(DecodedBurst decoded)
    {
        ReceivedBurst burst = decoded.Burst;
        Waveform waveform = Waveform.For(burst.Link);
        if (waveform.Use is not (LinkUse.Uplink or LinkUse.Downlink))
        {
            return;
        }

        _bytes += burst.Payload.Length;
        if (++_count > MaxBursts || _bytes > MaxBytes)
        {
            throw new InputException(
                $"--check takes up to {MaxBursts:N0} bursts and {MaxBytes >> 20} MiB of payload; check a part with --seconds");
        }

        double timeS = _recording?.ElapsedS(burst.TimeS) ?? burst.TimeS;
        _bursts.Add(new RecordedBurst(timeS, burst.Link.Value, _readings.WithMasksConverted(burst.Payload))
        {
            Gold = (int)burst.Gold,
            OffsetHz = burst.FrequencyOffsetHz,
            Cn0DbHz = burst.EsN0Db + (10 * Math.Log10(waveform.SymbolRateHz)),
        });
    }

    public Verdict Judge() => Audit.Check(_captures, audit);
}
