namespace VdeSat.Flight;

/// <summary>Where a board keeps the bytes of messages. The core holds none of them in its own RAM.</summary>
public interface IMessageStore
{
    /// <summary>Copies part of a queued message, or of a space from <see cref="Create"/> that was written before.</summary>
    void Read(long id, int offset, byte[] buffer, int at, int count);

    /// <summary>
    /// Opens a space for a message from a ship, and returns an ID that no other message has, or 0 if there is no room.
    /// The space is scratch until <see cref="Commit"/>: it need not survive a restart.
    /// </summary>
    /// <param name="maxBytes">A bound on the offsets written. Most spaces use far less.</param>
    long Create(int maxBytes);

    /// <summary>Writes into a space, in any order and with gaps. False if there is no room.</summary>
    bool Write(long id, int offset, byte[] buffer, int at, int count);

    /// <summary>
    /// Keeps the first <see cref="UplinkRecord.Length"/> bytes of a space for the ground. Return true only once they would survive a
    /// restart, because the core then acknowledges them to the ship; an <see cref="ILaggingStore"/> may return sooner. After false, the
    /// core discards the space.
    /// </summary>
    bool Commit(long id, UplinkRecord record);

    /// <summary>Frees a space that was not committed.</summary>
    void Discard(long id);
}
