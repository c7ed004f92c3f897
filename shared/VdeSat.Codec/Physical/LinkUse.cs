namespace VdeSat.Codec;

/// <summary>The part of VDES that a waveform serves.</summary>
public enum LinkUse
{
    /// <summary>Application specific messages between ships and shore (Annex 3).</summary>
    Asm,

    /// <summary>Application specific messages from ship to satellite.</summary>
    AsmSatellite,

    /// <summary>VDE-TER (Annex 4).</summary>
    Terrestrial,

    /// <summary>VDE-SAT, ship to satellite (Annex 5).</summary>
    Uplink,

    /// <summary>VDE-SAT, satellite to ship (Annex 5).</summary>
    Downlink,
}
