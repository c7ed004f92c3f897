namespace VdeSat.Campaign.Tests;

/// <summary>The kinds of fault. One that lasts for a while counts once, and only if it hits a write, a frame or a burst.</summary>
internal enum Fault
{
    /// <summary>The process dies just before or just after a write, a sync or a rename.</summary>
    KillAtWrite,

    /// <summary>The process dies with part of a write done.</summary>
    TornWrite,

    /// <summary>The process dies at a write, and what was not synced may be lost, as is the payload's retained word.</summary>
    PowerCut,

    /// <summary>The process is stopped or killed between two writes.</summary>
    Restart,

    /// <summary>One write, sync or rename fails, perhaps with part of it done.</summary>
    FailedWrite,

    /// <summary>For a while, every write fails for want of room.</summary>
    FullDisk,

    /// <summary>For a while, every piece of disk work takes seconds.</summary>
    SlowDisk,

    FeederCut,
    FeederDelay,
    FeederDuplicates,
    FeederLosses,
    ClockStep,
    LostBursts,
}
