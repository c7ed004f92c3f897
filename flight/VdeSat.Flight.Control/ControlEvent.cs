namespace VdeSat.Flight.Control;

/// <summary>The numbered events of safety. The numbers are those of <c>feeder.proto</c>.</summary>
public enum ControlEvent
{
    Silenced = 300,
    Resumed = 301,
    SilenceInDoubt = 700,
    DoubtEnded = 701,
    Inhibited = 710,
    InhibitLifted = 711,
    KeepOutBegan = 712,
    KeepOutEnded = 713,
    DutyLimitReached = 714,
    DutyAvailable = 715,
    GroundSilent = 716,
    GroundHeard = 717,

    /// <summary>Argument: the <see cref="SafeCause"/>.</summary>
    SafeModeEntered = 720,
    SafeModeLeft = 721,

    /// <summary>Argument: the ID of the time-tagged command, which has been carried out.</summary>
    TimeTagDone = 730,

    /// <summary>Argument: the ID of the time-tagged command, which was refused when its time came.</summary>
    TimeTagRefused = 731,

    /// <summary>Argument: the ID of the next key, which the payload now accepts as well.</summary>
    KeyStaged = 740,

    /// <summary>Argument: the ID of the key, which is now the only one.</summary>
    KeyChanged = 741,
}
