namespace VdeSat.Feeder;

/// <summary>Carries sealed frames by topic, in order. It may lose them, and it only queues what arrives.</summary>
public interface IFeederTransport
{
    /// <summary>Rises with each connection made, and is 0 while there is none.</summary>
    int Connection { get; }

    bool HasArrivals { get; }

    void Publish(string topic, byte[] message);

    bool TryTake(out Arrival arrival);
}

public readonly record struct Arrival(string Topic, byte[] Message);
