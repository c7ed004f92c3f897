namespace VdeSat.Terminal;

/// <summary>The messages that the application already has, so that it gets none twice. The oldest are forgotten first.</summary>
internal sealed class SeenMessages
{
    private const int Capacity = 65_536;

    private readonly HashSet<(long Origin, uint Id)> _seen = [];
    private readonly Queue<(long Origin, uint Id)> _order = new();

    public bool Contains(long origin, uint id) => _seen.Contains((origin, id));

    public void Add(long origin, uint id)
    {
        if (_seen.Add((origin, id)))
        {
            _order.Enqueue((origin, id));
        }

        if (_order.Count > Capacity)
        {
            _seen.Remove(_order.Dequeue());
        }
    }
}
