namespace VdeSat.Flight.Control;

/// <summary>Decides which commands are carried out while the store cannot take their results.</summary>
public sealed class CommandGate
{
    // Once a command has been passed over, so are those behind it, until the ground repeats them all in a new session.
    private bool _isStalled;

    public void SessionOpened() => _isStalled = false;

    /// <summary>Whether to carry a command out. One that is passed over gets no result.</summary>
    /// <param name="isOrder">Whether it is for the <see cref="Supervisor"/>. Those never wait, and keep their order among themselves.</param>
    /// <param name="canStore">Whether the store works, and has room for a result.</param>
    public bool Admits(bool isOrder, bool canStore)
    {
        if (isOrder)
        {
            return true;
        }

        _isStalled |= !canStore;
        return !_isStalled;
    }
}
