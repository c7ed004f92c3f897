using System.Security.Cryptography;
using Google.Protobuf;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Commands;
using VdeSat.Flight.Host.Store;
using Cause = VdeSat.Feeder.SilenceCause;

namespace VdeSat.Flight.Host.Safety;

/// <summary>Translates between the feeder link's messages and <c>VdeSat.Flight.Control</c>, which makes the decisions.</summary>
internal sealed class SafetyDesk : IControlSink, IKeyedHash
{
    private static readonly (Hold Hold, Cause Cause)[] Causes =
    [
        (Hold.Commanded, Cause.Commanded), (Hold.SafeMode, Cause.SafeMode), (Hold.Doubt, Cause.Doubt), (Hold.Inhibit, Cause.Inhibit),
        (Hold.StartNotStored, Cause.StoreFault), (Hold.GroundSilent, Cause.GroundSilent), (Hold.KeepOut, Cause.KeepOut),
        (Hold.DutyLimit, Cause.DutyLimit),
    ];

    private readonly RecordStore _store;
    private readonly Outbox _outbox;
    private volatile bool _isCut;

    public SafetyDesk(RecordStore store, Outbox outbox, PayloadOptions options)
    {
        (_store, _outbox) = (store, outbox);
        var records = new ControlStore(store);
        Retained = options.Retained ?? new RetainedFile(options.RetainedFolder ?? options.StoreFolder, outbox.StoreId);
        Supervisor = new Supervisor(records, Retained, this);
        Timetable = new Timetable(records);
        Keys = new KeyRing(Convert.FromHexString(options.Key.ToHex()), records, this, this);
    }

    public Supervisor Supervisor { get; }

    public Timetable Timetable { get; }

    public KeyRing Keys { get; }

    public IRetainedWord Retained { get; }

    public bool IsSilent { get; private set; }

    /// <summary>Whether the radio must drop what it has been given. Any thread may read it.</summary>
    public bool IsCut => _isCut;

    public bool IsInSafeMode => Supervisor.SafeCause != SafeCause.None;

    /// <summary>Whether a command is one of the supervisor's, which never wait for the store.</summary>
    public static bool IsOrder(Command command) => command.BodyCase
        is Command.BodyOneofCase.Silence or Command.BodyOneofCase.Resume or Command.BodyOneofCase.EndDoubt or Command.BodyOneofCase.SafeMode
        or Command.BodyOneofCase.KeepOut or Command.BodyOneofCase.DutyLimit or Command.BodyOneofCase.GroundTimer;

    /// <summary>The command inside a time tag, or null if the bytes are none.</summary>
    public static Command? Unwrap(ReadOnlySpan<byte> bytes)
    {
        try
        {
            return Command.Parser.ParseFrom(bytes);
        }
        catch (Exception e) when (e is InvalidProtocolBufferException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>Carries out a command, or gives null if it is not one of safety's.</summary>
    public Verdict? Run(Command command, bool isTimeTagged)
    {
        long id = long.CreateSaturating(command.Id);
        switch (command)
        {
            case { Silence: not null }:
                Supervisor.Silence(id, isTimeTagged);
                return Verdict.Accepted;
            case { Resume: not null } when isTimeTagged:
                return Unless(Supervisor.ResumeByTimeTag(id), "silence has been ordered since it was sent");
            case { Resume: not null }:
                Supervisor.Resume();
                return Verdict.Accepted;
            case { EndDoubt: not null }:
                Supervisor.EndDoubt();
                return Verdict.Accepted;
            case { SafeMode.On: true }:
                Supervisor.EnterSafeMode(SafeCause.Commanded);
                return Verdict.Accepted;
            case { SafeMode.On: false }:
                Supervisor.LeaveSafeMode();
                return Verdict.Accepted;
            case { KeepOut.Windows: { } windows }:
                long[] bounds = [.. windows.SelectMany(window => new[] { window.StartSlot, window.EndSlot })];
                return Unless(Supervisor.SetKeepOut(bounds), $"there may be {KeepOutTimes.MostWindows} keep-out times, in order and apart");
            case { DutyLimit: { } duty }:
                return Unless(
                    Supervisor.SetDutyLimit(duty.PeriodS, duty.OnAirS),
                    $"a period is {DutyMeter.ShortestPeriodS} to {DutyMeter.LongestPeriodS} s, and the time on the air is no longer");
            case { GroundTimer: { } timer }:
                return Unless(Supervisor.SetGroundTimeout(timer.TimeoutS), $"a timeout is 0, or {Supervisor.ShortestGroundTimeoutS} s or more");
            case { TimeTagged: { } tag }:
                return Keep(id, tag);
            case { CancelTimeTagged: { } cancel }:
                return Unless(Timetable.Remove(long.CreateSaturating(cancel.CommandId)), "no such time-tagged command is waiting");
            case { RotateKey: { } rotate }:
                _store.MakePrivate();
                return Unless(Keys.Stage(rotate.Salt.ToByteArray()), $"a salt has {KeyRing.SaltBytes} bytes");
            default:
                return null;
        }
    }

    public Feeder.Safety Read() => new()
    {
        Causes = { Causes.Where(known => Supervisor.Holds.HasFlag(known.Hold)).Select(known => known.Cause) },
        IsStored = Supervisor.IsStored,
        SafeMode = (SafeModeCause)Supervisor.SafeCause,
        KeepOutWindows = (uint)Supervisor.KeepOut.Count,
        NextKeepOutSlot = Supervisor.KeepOut.NextStart,
        DutyPeriodS = (uint)Supervisor.Duty.PeriodS,
        DutyLimitS = (uint)Supervisor.Duty.LimitS,
        DutyUsedS = (uint)Supervisor.Duty.UsedS,
        GroundTimeoutS = (uint)Supervisor.GroundTimeoutS,
        GroundUnheardS = (ulong)Supervisor.GroundUnheardS(_outbox.Now.Index),
        TimeTagged = (uint)Timetable.Count,
        KeyId = (ulong)Keys.Id,
        HasNextKey = Keys.Next is not null,
    };

    void IControlSink.SetSilence(bool isSilent, bool isCut) => (IsSilent, _isCut) = (isSilent, isCut);

    void IControlSink.Report(ControlEvent code, long argument)
    {
        (Severity severity, string text) = SafetyWording.Of(code, argument);
        _outbox.AddEvent((Feeder.EventCode)code, severity, text, argument);
    }

    byte[] IKeyedHash.Compute(byte[] key, byte[] data) => HMACSHA256.HashData(key, data);

    private static Verdict Unless(bool isDone, string fault) => isDone ? Verdict.Accepted : Verdict.Invalid(fault);

    private Verdict Keep(long id, TimeTagged tag)
    {
        if (tag.Command.Length > Timetable.MostCommandBytes)
        {
            return new Verdict(Refusal.TooLarge, $"a time-tagged command has {Timetable.MostCommandBytes} bytes at most");
        }

        if (Unwrap(tag.Command.Span) is not { BodyCase: not Command.BodyOneofCase.None, TimeTagged: null, RotateKey: null, EndDoubt: null } inner)
        {
            return Verdict.Invalid("the command is unknown, or cannot be time-tagged");
        }

        if (CommandCheck.Fault(inner) is { } fault)
        {
            return Verdict.Invalid(fault);
        }

        return Timetable.Add(id, tag.Slot, tag.Command.ToByteArray())
            ? Verdict.Accepted
            : new Verdict(Refusal.StoreFull, $"{Timetable.Capacity} time-tagged commands are waiting already");
    }
}
