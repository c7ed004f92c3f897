namespace VdeSat.Flight;

/// <summary>
/// An <see cref="IMessageStore"/> may also be this, if it repacks one ship's message into the form that the other ship reads.
/// </summary>
public interface IRelayStore
{
    /// <summary>The length of a relayed message that has just been committed, as it is to be sent on.</summary>
    int RelayLength(long id);
}
