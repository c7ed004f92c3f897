using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The ships that the payload has business with or has heard lately, in a hash table of fixed size.</summary>
internal sealed class ContactTable
{
    private readonly Contact[] _contacts;
    private readonly Contact?[] _buckets;
    private int _hand;

    /// <summary>Has room for more than all possible users, so that <see cref="Get"/> cannot fail.</summary>
    public ContactTable(FlightOptions options)
    {
        int spare = 1 + (options.Messages / 4);
        _contacts = new Contact[options.Messages + options.Sessions + spare];
        _buckets = new Contact[_contacts.Length | 1];
        for (int index = 0; index < _contacts.Length; index++)
        {
            _contacts[index] = new Contact();
        }
    }

    /// <summary>A ship's contact. A new one takes the place of the oldest that nothing refers to.</summary>
    public Contact Get(StationId station)
    {
        int bucket = Bucket(station);
        for (Contact? known = _buckets[bucket]; known is not null; known = known.NextInBucket)
        {
            if (known.Station == station)
            {
                return known;
            }
        }

        Contact contact;
        do
        {
            _hand = (_hand + 1) % _contacts.Length;
            contact = _contacts[_hand];
        }
        while (contact.Users > 0);

        Unlink(contact);
        contact.Reset(station);
        contact.NextInBucket = _buckets[bucket];
        _buckets[bucket] = contact;
        return contact;
    }

    public int CountUsers()
    {
        int users = 0;
        foreach (Contact contact in _contacts)
        {
            users += contact.Users;
        }

        return users;
    }

    private int Bucket(StationId station) => (int)(station.Value % _buckets.Length);

    private void Unlink(Contact contact)
    {
        int bucket = Bucket(contact.Station);
        if (_buckets[bucket] == contact)
        {
            _buckets[bucket] = contact.NextInBucket;
        }

        for (Contact? before = _buckets[bucket]; before is not null; before = before.NextInBucket)
        {
            if (before.NextInBucket == contact)
            {
                before.NextInBucket = contact.NextInBucket;
            }
        }
    }
}
