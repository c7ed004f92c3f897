using VdeSat.Feeder;
using VdeSat.Flight.Control;

namespace VdeSat.Flight.Host.Safety;

/// <summary>The supervisor's events as an operator reads them.</summary>
internal static class SafetyWording
{
    public static (Severity Severity, string Text) Of(ControlEvent code, long argument) => code switch
    {
        ControlEvent.Silenced => (Severity.Warning, "silent by command"),
        ControlEvent.Resumed => (Severity.Info, "the commanded silence is over"),
        ControlEvent.SilenceInDoubt => (Severity.Warning, "silent, because since the restart it cannot tell whether it was silenced"),
        ControlEvent.DoubtEnded => (Severity.Info, "the ground has said whether it is silenced"),
        ControlEvent.Inhibited => (Severity.Warning, "silent, because the spacecraft inhibits the transmitter"),
        ControlEvent.InhibitLifted => (Severity.Info, "the spacecraft has lifted its inhibit"),
        ControlEvent.KeepOutBegan => (Severity.Info, "silent for a keep-out time"),
        ControlEvent.KeepOutEnded => (Severity.Info, "the keep-out time is over"),
        ControlEvent.DutyLimitReached => (Severity.Info, "silent at the duty limit"),
        ControlEvent.DutyAvailable => (Severity.Info, "under the duty limit again"),
        ControlEvent.GroundSilent => (Severity.Warning, "silent, because the ground has not been heard for the set time"),
        ControlEvent.GroundHeard => (Severity.Info, "the ground has been heard again"),
        ControlEvent.SafeModeEntered => (Severity.Fault, $"in safe mode: {Of((SafeCause)argument)}"),
        ControlEvent.SafeModeLeft => (Severity.Info, "out of safe mode"),
        ControlEvent.KeyStaged => (Severity.Info, $"the next feeder key, {argument:x16}, is accepted too"),
        ControlEvent.KeyChanged => (Severity.Info, $"the feeder key is now {argument:x16}, and the old one is refused"),
        _ => (Severity.Info, $"event {(int)code}"),
    };

    public static string Of(SafeCause cause) => cause switch
    {
        SafeCause.Commanded => "the ground ordered it",
        SafeCause.LinkLayerHang => "the link layer hung",
        SafeCause.RadioHang => "the radio hung",
        SafeCause.FeederHang => "the feeder link hung",
        SafeCause.StoreHang => "the store hung",
        SafeCause.FailedCheck => "the flight core failed a check",
        SafeCause.Exception => "there was an unexpected exception",
        SafeCause.Restarts => "the payload has restarted too often",
        _ => $"cause {(int)cause}",
    };
}
