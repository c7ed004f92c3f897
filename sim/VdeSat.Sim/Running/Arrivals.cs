using System.Security.Cryptography;
using VdeSat.Gateway.Messages;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Running;

/// <summary>
/// Checks everything that a ship or the shore receives against what was sent, and saves the user's own files where they arrive.
/// </summary>
/// <param name="folder">Where <c>ships/</c> and <c>shore/</c> go, or null to save nothing.</param>
internal sealed class Arrivals(string? folder)
{
    private readonly Dictionary<Key, List<Tracked>> _sent = [];
    private readonly Dictionary<string, int> _copies = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Files that came twice, or differed from all that was sent.</summary>
    public int Unexpected { get; private set; }

    public void Expect(Tracked message, byte[] content)
    {
        Key key = KeyOf(message.Source, message.Destination, message.Entry.Kind == MessageKind.Datagram ? message.Entry.Name : "", content);
        if (!_sent.TryGetValue(key, out List<Tracked>? alike))
        {
            alike = [];
            _sent[key] = alike;
        }

        alike.Add(message);
    }

    /// <summary>The message that some received bytes are. Short messages have no transaction ID, so alike ones are matched in order.</summary>
    public Tracked? Identify(Parcel parcel, Predicate<Tracked> isOpen) => _sent
        .GetValueOrDefault(KeyOf(parcel.Source, parcel.Destination, parcel.Name, parcel.Content))
        ?.Find(sent => (parcel.TransactionId ?? sent.TransactionId) == sent.TransactionId && isOpen(sent));

    /// <summary>Takes what a station's application was given. <paramref name="receiver"/> is the ship, or the shore.</summary>
    public Tracked? Receive(uint receiver, Parcel parcel)
    {
        Tracked? message = Identify(parcel, sent => !sent.Receivers.Contains(receiver));
        if (message is null)
        {
            // A short message has no transaction ID, so a repeat of one is no fault.
            Unexpected += parcel.TransactionId is null ? 0 : 1;
        }
        else if (message.Receivers.Add(receiver) && folder is not null && message.Entry.Content is not null)
        {
            (string side, uint ship) = receiver == TrafficEntry.NoShip ? ("shore", parcel.Source) : ("ships", receiver);
            Save(Path.Combine(folder, side, $"{ship:D9}"), message.Entry.Name, parcel.Content);
        }

        return message;
    }

    private static Key KeyOf(uint source, uint destination, string name, byte[] content) =>
        new(source, destination, name, BitConverter.ToUInt128(SHA256.HashData(content)));

    /// <summary>A second file of one name is saved beside the first, as <c>name (2).txt</c>. The file system says which names are one.</summary>
    private void Save(string home, string name, byte[] content)
    {
        string wanted = Path.Combine(home, name);
        string path = wanted;
        while (!_copies.TryAdd(path, 1) && File.Exists(path))
        {
            path = Path.Combine(home, $"{Path.GetFileNameWithoutExtension(name)} ({++_copies[wanted]}){Path.GetExtension(name)}");
        }

        Directory.CreateDirectory(home);
        File.WriteAllBytes(path, content);
    }

    private readonly record struct Key(uint Source, uint Destination, string Name, UInt128 Digest);
}

/// <summary>What a ship or the inbox received, with the shore and a broadcast written as <see cref="TrafficEntry.NoShip"/>.</summary>
internal readonly record struct Parcel(uint Source, uint Destination, uint? TransactionId, string Name, byte[] Content);
