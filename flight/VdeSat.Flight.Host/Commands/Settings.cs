using Google.Protobuf;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Commands;

/// <summary>What the ground has ordered that holds until it says otherwise: silence, quiet pairs and configuration.</summary>
internal sealed class Settings(FlightCore core, RecordStore store, PayloadOptions options)
{
    private readonly StoredSettings _stored = StoredSettings.Parser.ParseFrom(store.Get(Tables.Settings, 0) ?? []);

    public bool IsSilenced => _stored.Silenced;

    public bool UsesDoppler =>
        _stored.Configured is { HasDopplerPrecompensation: true } set ? set.DopplerPrecompensation : options.DopplerPrecompensation;

    public Duration TelemetryPeriod =>
        _stored.Configured is { HasTelemetryPeriodS: true } set ? Duration.FromSeconds(set.TelemetryPeriodS) : options.TelemetryPeriod;

    public void Restore()
    {
        core.SetSilence(SilenceCause.Command, IsSilenced);
        core.IsDopplerEnabled = UsesDoppler;
        ApplyQuiet();
    }

    public Verdict Silence(bool silent)
    {
        _stored.Silenced = silent;
        core.SetSilence(SilenceCause.Command, silent);
        return Save();
    }

    public Verdict Configure(Configure changes)
    {
        _stored.Configured ??= new Configure();
        if (changes.HasDopplerPrecompensation)
        {
            core.IsDopplerEnabled = _stored.Configured.DopplerPrecompensation = changes.DopplerPrecompensation;
        }

        if (changes.HasTelemetryPeriodS)
        {
            _stored.Configured.TelemetryPeriodS = changes.TelemetryPeriodS;
        }

        return Save();
    }

    public Verdict KeepQuiet(QuietPairs quiet)
    {
        _stored.Quiet = quiet;
        ApplyQuiet();
        return Save();
    }

    private void ApplyQuiet()
    {
        core.ClearQuiet();
        foreach (QuietPeriod period in _stored.Quiet?.Periods ?? [])
        {
            // The core has room for them all, and refuses only a period that is over.
            core.AddQuiet((int)period.Pairs, Cargo.ToCore(period.Window));
        }
    }

    private Verdict Save()
    {
        store.Put(Tables.Settings, 0, _stored.ToByteArray());
        return Verdict.Accepted;
    }
}
