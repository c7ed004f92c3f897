namespace VdeSat.Flight;

/// <summary>
/// A store whose <see cref="IMessageStore.Commit"/> returns before the message is durable, so that a slow disk or an erase makes no
/// burst late. The core then holds back its acknowledgement to the ship until the message is.
/// </summary>
public interface ILaggingStore : IMessageStore
{
    /// <summary>A number that rises with each commit.</summary>
    long Committed { get; }

    /// <summary>The highest value of <see cref="Committed"/> up to which everything would survive a restart.</summary>
    long Durable { get; }
}
