namespace VdeSat.Flight.Control;

/// <summary>
/// Small numbered records that outlive a power cut. A change shows at once and never waits for the medium. It must become durable
/// no later than the result of the command that made it.
/// </summary>
public interface IControlStore
{
    /// <summary>A number that rises with each change.</summary>
    long Committed { get; }

    /// <summary>The highest value of <see cref="Committed"/> up to which everything would survive a power cut.</summary>
    long Durable { get; }

    /// <summary>A record, or null if there is none.</summary>
    byte[]? Read(int record);

    /// <summary>Sets a record. The store may keep the array.</summary>
    void Write(int record, byte[] bytes);

    void Delete(int record);
}

/// <summary>What the payload found on opening its store.</summary>
public enum StoreFinding
{
    /// <summary>There was no store: this is the first start.</summary>
    New,

    Sound,

    /// <summary>The last write was cut short.</summary>
    TornEnd,

    /// <summary>Something that had been stored is unreadable.</summary>
    Damaged,
}
