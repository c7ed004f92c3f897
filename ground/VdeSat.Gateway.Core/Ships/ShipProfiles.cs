using VdeSat.Codec;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Ships;

/// <summary>Who speaks what: keeps the ships' terminal profiles, and chooses the form in which each message goes on the air.</summary>
/// <param name="unknownShips">What a ship with no profile is taken to read.</param>
internal sealed class ShipProfiles(TerminalProfile unknownShips)
{
    private const int RowsPerQuery = 500;

    /// <summary>Records an operator's choices.</summary>
    public static void Set(GatewayDb db, IReadOnlyDictionary<uint, ProfileChoice> choices)
    {
        Dictionary<uint, ShipProfile> known = choices.Keys.Select(mmsi => (long)mmsi).Chunk(RowsPerQuery)
            .SelectMany(some => db.Profiles.Where(row => Enumerable.Contains(some, row.Mmsi))).ToDictionary(row => row.Mmsi);
        foreach ((uint mmsi, ProfileChoice choice) in choices)
        {
            ShipProfile? row = known.GetValueOrDefault(mmsi);
            if (ProfileOf(choice) is { } profile)
            {
                row ??= db.Profiles.Add(new ShipProfile { Mmsi = mmsi }).Entity;
                (row.Profile, row.IsLearnt) = (profile, false);
            }
            else if (row is not null)
            {
                db.Profiles.Remove(row);
            }
        }
    }

    /// <summary>Notes what a ship's latest session shows it to be. The latest counts, because terminals get replaced.</summary>
    public static void Learn(GatewayDb db, uint mmsi, TerminalProfile profile)
    {
        ShipProfile? row = Queries.For(db).Profile(db, mmsi);
        if (row is null)
        {
            db.Profiles.Add(new ShipProfile { Mmsi = mmsi, Profile = profile, IsLearnt = true });
            db.SaveChanges();
        }
        else if (row.IsLearnt && row.Profile != profile)
        {
            db.Profiles.Find(mmsi)!.Profile = profile;
            db.SaveChanges();
        }
    }

    /// <summary>The form for a message that goes in a session.</summary>
    public SessionForm FormOf(GatewayDb db, Message message)
    {
        TerminalProfile? known = message.IsMulticast ? null : Queries.For(db).Profile(db, message.Destination)?.Profile;
        return message.Kind switch
        {
            MessageKind.Datagram when message.IsMulticast => MulticastForm(db),
            MessageKind.Datagram => SessionContent.FormFor(known ?? unknownShips),

            // The first release would take the segments' headers for content.
            MessageKind.Segment => known == TerminalProfile.FirstRelease ? SessionForm.Datagram : SessionForm.Segments,
            _ => SessionForm.Raw,
        };
    }

    /// <summary>Whether a message's ship can read it in a form. One of our present terminals reads them all.</summary>
    public bool CanRead(GatewayDb db, Message message, SessionForm form) =>
        form == FormOf(db, message) || (Queries.For(db).Profile(db, message.Destination)?.Profile ?? unknownShips) == TerminalProfile.Current;

    public bool ReadsContainers(GatewayDb db, uint mmsi) =>
        (Queries.For(db).Profile(db, mmsi)?.Profile ?? unknownShips) == TerminalProfile.Current;

    public bool AnyReadsContainers(GatewayDb db) =>
        unknownShips == TerminalProfile.Current || db.Profiles.Any(row => row.Profile == TerminalProfile.Current);

    /// <summary>Whether a container may go to station 0. Any other terminal would hand it to its application as a file.</summary>
    public bool AllReadContainers(GatewayDb db) =>
        unknownShips == TerminalProfile.Current && !db.Profiles.Any(row => row.Profile != TerminalProfile.Current);

    private static TerminalProfile? ProfileOf(ProfileChoice choice) => choice switch
    {
        ProfileChoice.FirstRelease => TerminalProfile.FirstRelease,
        ProfileChoice.Current => TerminalProfile.Current,
        ProfileChoice.OtherMaker => TerminalProfile.OtherMaker,
        _ => null,
    };

    // Any ship may hear a multicast, so it suits the unknown ones; unless the bare datagram serves them and older ships besides.
    private SessionForm MulticastForm(GatewayDb db) =>
        unknownShips == TerminalProfile.Current && db.Profiles.Any(row => row.Profile == TerminalProfile.FirstRelease)
            ? SessionForm.Datagram
            : SessionContent.FormFor(unknownShips);
}
