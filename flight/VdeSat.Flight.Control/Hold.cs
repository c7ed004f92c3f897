using System;

namespace VdeSat.Flight.Control;

/// <summary>The supervisor's causes of silence. The payload transmits only while there is none.</summary>
[Flags]
public enum Hold
{
    None = 0,

    /// <summary>The ground ordered silence.</summary>
    Commanded = 1,

    /// <summary>After a restart, the payload cannot tell whether the ground had ordered silence.</summary>
    Doubt = 2,

    /// <summary>The spacecraft forbids transmission.</summary>
    Inhibit = 4,

    SafeMode = 8,

    /// <summary>The ground has not been heard for the set time.</summary>
    GroundSilent = 16,

    KeepOut = 32,

    DutyLimit = 64,

    /// <summary>The store has not yet taken the record that the payload is running, without which a later start could not doubt.</summary>
    StartNotStored = 128,
}
