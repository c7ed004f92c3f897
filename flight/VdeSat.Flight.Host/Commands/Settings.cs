using Google.Protobuf;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Commands;

/// <summary>What the ground has ordered that holds until it says otherwise: quiet pairs and configuration.</summary>
internal sealed class Settings(FlightCore core, RecordStore store, PayloadOptions options)
{
    private readonly StoredSettings _stored = Load(store);

    public bool UsesDoppler =>
        _stored.Configured is { HasDopplerPrecompensation: true } set ? set.DopplerPrecompensation : options.DopplerPrecompensation;

    public Duration TelemetryPeriod =>
        _stored.Configured is { HasTelemetryPeriodS: true } set ? Duration.FromSeconds(set.TelemetryPeriodS) : options.TelemetryPeriod;

    public static bool HoldsSilence(RecordStore store) => Load(store).Silenced;

    public void Restore()
    {
        core.IsDopplerEnabled = UsesDoppler;
        ApplyQuiet();
    }

    /// <summary>Keeps a copy of the supervisor's order where release 0.1.0 reads it, so that going back to that leaves a payload silent.</summary>
    public void NoteSilence(bool silent)
    {
        if (_stored.Silenced != silent)
        {
            _stored.Silenced = silent;
            Save();
        }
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

    private static StoredSettings Load(RecordStore store) => StoredSettings.Parser.ParseFrom(store.Get(Tables.Settings, 0) ?? []);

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
