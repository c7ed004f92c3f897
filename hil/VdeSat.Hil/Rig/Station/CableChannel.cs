using NodaTime;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Channel;
using VdeSat.Modem.Dsp;
using VdeSat.Orbits;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Hil.Rig;

/// <summary>
/// Plays a pass into one station's transmit samples. The noise goes down the cable with the signal, so C/N0 is right whatever
/// the gains and the attenuator, as long as the receiver's own noise lies well below it.
/// </summary>
internal sealed class CableChannel(RigAgent agent, PassModel pass, StationRole role) : IRigChannel, IDisposable
{
    // Signal and noise together: 16 dB under full scale, for fading peaks and the crest of the noise.
    private const double Amplitude = 0.16;

    private readonly GaussianNoise _noise = new((2L * agent.Script.Seed) + (int)role);
    private readonly RiceFading _fading = new(unchecked((2 * agent.Script.Seed) + (int)role));
    private Impairment[]? _impairments;
    private SigMfWriter? _capture;
    private long _captureEnd;
    private int _captures;

    /// <summary>A receiver's window reaches this far beyond a burst, whatever its delay.</summary>
    public double NoiseGuardS => 0.013;

    public BurstPath Trace(Transmission burst)
    {
        Instant start = Instant.FromUnixTimeTicks(burst.Slot.UnixTicks);
        double lengthS = Waveform.For(burst.Link).DurationS;
        (Look first, Look last) = (pass.At(start), pass.At(start + Duration.FromSeconds(lengthS)));
        double dopplerHz = first.DopplerHz(burst.CarrierHz);
        return new BurstPath(
            first.DelaySeconds, (last.DelaySeconds - first.DelaySeconds) / lengthS, dopplerHz,
            (last.DopplerHz(burst.CarrierHz) - dopplerHz) / lengthS, Amplitude);
    }

    public void Impair(Span<Iq> samples, long utcNs, double rateHz)
    {
        RigScript script = agent.Script;
        double timeS = utcNs % (86_400 * UtcClock.Second) / 1e9;
        TestPattern? pattern = script.PatternAt(Slot.FromUnixTicks(utcNs / 100));
        if (pattern is null && script.Fading)
        {
            _fading.Apply(samples, timeS, rateHz);
        }

        double cn0DbHz = pattern?.Cn0DbHz ?? pass.Cn0DbHz(Instant.FromUnixTimeTicks(utcNs / 100), downlink: role == StationRole.Satellite);
        double noise = GaussianNoise.PowerFor(cn0DbHz, rateHz);
        Impairment[] impairments = _impairments ??= PlaceImpairments(rateHz);
        double signalShare = 1 / (1 + noise + (noise / rateHz * impairments.Sum(RoomHz)));
        Impairment.ApplyToSignal(impairments, samples, timeS, rateHz);
        IqVector.Scale(samples, new Iq((float)Math.Sqrt(signalShare), 0), default);
        _noise.AddTo(samples, Amplitude * Amplitude * signalShare * noise);
        Impairment.ApplyToSum(impairments, samples, timeS, rateHz, Amplitude * Amplitude * signalShare * noise / rateHz);
        double swingDb = impairments.Sum(impairment => impairment.Kind == ImpairmentKind.Agc ? impairment.LevelDb : 0);
        if (swingDb > 0)
        {
            IqVector.Scale(samples, new Iq((float)Math.Pow(10, -swingDb / 20), 0), default);
        }
    }

    /// <summary>Starts a new file after every gap, so that each file's time holds throughout.</summary>
    public void Received(ReadOnlySpan<Iq> samples, long first, long utcNs, IRadioStream stream)
    {
        if (agent.Script.CaptureFolder is not string folder)
        {
            return;
        }

        if (_capture is null || first != _captureEnd)
        {
            _capture?.Dispose();
            string name = $"{(role == StationRole.Satellite ? "uplink" : "downlink")}-{++_captures}";
            DateTimeOffset start = DateTimeOffset.UnixEpoch.AddTicks(utcNs / 100);
            _capture = new SigMfWriter(Path.Combine(folder, name), stream.RateHz, stream.CentreHz, "Received on a VdeSat rig.", start);
        }

        _capture.Write(samples);
        _captureEnd = first + samples.Length;
    }

    public void Dispose() => _capture?.Dispose();

    /// <summary>The share of the transmitter's range that an interferer needs, as the width of noise that has its power.</summary>
    private static double RoomHz(Impairment impairment) =>
        impairment.IsInterferer ? Impairment.ReferenceBandHz * Estimates.FromDb(impairment.LevelDb) : 0;

    /// <summary>Those that the other station meets, moved to where pair A's channel lies in this one's samples.</summary>
    private Impairment[] PlaceImpairments(double rateHz)
    {
        (Victim own, double carrierHz) = role == StationRole.Satellite ? (Victim.Payload, Tuner.DownlinkHz) : (Victim.Ship, Tuner.UplinkHz);
        double channelHz = carrierHz - Tuner.CentreFor(carrierHz, rateHz);
        return
        [
            .. agent.Script.Impairments.Where(entry => entry.At != own)
                .Select(entry => entry.Impairment with { OffsetHz = entry.Impairment.OffsetHz + channelHz }),
        ];
    }
}
