using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Access;

/// <summary>Users, their passwords and their tokens. The clock is the real one, whichever the satellites run on.</summary>
internal sealed class Accounts(Database database, IClock clock)
{
    public const string Admin = "admin";
    public const int TokenIdLength = 12;

    private const string AdminTokenLabel = "admin.token of ";
    private const int MinPasswordLength = 10;

    /// <summary>A token that another gateway revokes works here for this long.</summary>
    private static readonly Duration CacheLife = Duration.FromSeconds(2);

    private readonly ConcurrentDictionary<string, (Caller Caller, Instant Until)> _recent = new();
    private string? _adminHash;

    public OpenLogins OpenLogins { get; } = new();

    public static string ParseName(string text)
    {
        string name = text.Trim().ToLowerInvariant();

        // A name of digits alone would own the messages of the ship with that MMSI.
        return name.Length <= 64 && name.Any(char.IsAsciiLetter) && name.All(IsNameCharacter)
            ? name
            : throw new FormatException(
                $"{InputException.Quote(text)} is not a user name: a letter, among up to 64 letters, digits, '.', '-', '_' and '@'");
    }

    /// <summary>Makes this gateway's <c>admin.token</c> work here at once, whatever state the database is in.</summary>
    public void UseAdminToken(string token) => _adminHash = Secrets.HashToken(token);

    /// <summary>Makes the admin token work on every gateway of the database, in place of the one that this folder held before.</summary>
    public Task ShareAdminTokenAsync(string folder) => database.WriteAsync(db =>
    {
        string label = AdminTokenLabel + folder;
        if (db.Tokens.Find(_adminHash) is not null)
        {
            return;
        }

        if (db.Users.Find(Admin) is null)
        {
            db.Users.Add(new User { Name = Admin, Role = Names.Of(Role.Operator), CreatedAt = clock.GetCurrentInstant() });
            db.SaveChanges();
        }

        // A new admin token also ends the console logins that the old one may have begun.
        if (db.Tokens.Where(t => t.User == Admin && t.Label == label).ExecuteDelete() > 0)
        {
            db.Tokens.Where(t => t.User == Admin && t.ExpiresAt != null).ExecuteDelete();
        }

        db.Tokens.Add(new Token { Hash = _adminHash!, User = Admin, Label = label, CreatedAt = clock.GetCurrentInstant() });
    });

    public Caller? ByToken(string token)
    {
        string hash = Secrets.HashToken(token);
        Instant now = clock.GetCurrentInstant();
        if (hash == _adminHash)
        {
            return new Caller(Admin, Role.Operator);
        }

        if (_recent.TryGetValue(hash, out (Caller Caller, Instant Until) known) && now < known.Until)
        {
            return known.Caller;
        }

        User? user = database.Read(db => db.Tokens.Where(t => t.Hash == hash && (t.ExpiresAt == null || t.ExpiresAt > now))
            .Join(db.Users, t => t.User, u => u.Name, (t, u) => u).FirstOrDefault());
        if (user is null)
        {
            _recent.TryRemove(hash, out _);
            return null;
        }

        _recent[hash] = (CallerOf(user), now + CacheLife);
        return CallerOf(user);
    }

    /// <summary>Checks a user's password, or one of their tokens in its place.</summary>
    public Caller? ByPassword(string name, string password)
    {
        name = name.Trim().ToLowerInvariant();
        if (ByToken(password.Trim()) is { } holder)
        {
            return name.Length == 0 || name == holder.Name ? holder : null;
        }

        User? user = name.Any(char.IsControl) ? null : database.Read(db => db.Users.FirstOrDefault(u => u.Name == name));
        return Secrets.PasswordMatches(user?.PasswordHash, password) ? CallerOf(user!) : null;
    }

    /// <summary>Gives a check that a login which has just succeeded would still succeed, as the same user in the same role.</summary>
    public Func<bool> Standing(Caller caller, string password)
    {
        if (ByToken(password.Trim()) is not null)
        {
            return () => ByToken(password.Trim()) == caller;
        }

        // A hash has a salt, so a new user with the same name and password has another.
        string? hash = database.Read(db => db.Users.Where(u => u.Name == caller.Name).Select(u => u.PasswordHash).FirstOrDefault());
        string role = Names.Of(caller.Role);
        return () => hash is not null && database.Read(db => db.Users.Any(u => u.Name == caller.Name && u.PasswordHash == hash && u.Role == role));
    }

    public List<User> Users() => database.Read(db => db.Users.OrderBy(u => u.Name).ToList());

    public List<Token> Tokens()
    {
        Instant now = clock.GetCurrentInstant();
        return database.Read(db => db.Tokens.Where(t => t.ExpiresAt == null || t.ExpiresAt > now).OrderBy(t => t.CreatedAt).ToList());
    }

    /// <summary>Adds a user, or changes what is given of an existing one. A new password ends their console logins.</summary>
    public Task<User> SetUserAsync(string name, Role? role, string? password)
    {
        name = ParseName(name);
        RefusedException.Unless(
            password is null or { Length: >= MinPasswordLength and <= 256 }, $"a password has {MinPasswordLength} to 256 characters");
        RefusedException.Unless(name != Admin || role is null or Role.Operator, "admin is always an operator");
        string? hash = password is null ? null : Secrets.HashPassword(password);
        return ChangeAsync(db =>
        {
            User user = db.Users.Find(name) ?? Add(db, name);
            if (role is not null)
            {
                user.Role = Names.Of(role.Value);
            }

            if (hash is not null)
            {
                user.PasswordHash = hash;
                db.Tokens.Where(t => t.User == name && t.Label == Logins.Label).ExecuteDelete();
            }

            return user;
        });
    }

    public Task RemoveUserAsync(string name) => ChangeAsync(db =>
    {
        User user = Find(db, name);
        RefusedException.Unless(user.Name != Admin, "admin cannot be removed");
        db.Tokens.Where(t => t.User == user.Name).ExecuteDelete();
        RemovedUser removed = db.RemovedUsers.Find(user.Name) ?? db.RemovedUsers.Add(new RemovedUser { Name = user.Name }).Entity;
        removed.RemovedAt = clock.GetCurrentInstant();
        return db.Users.Remove(user);
    });

    /// <summary>Gives a new token. This is the only time that anyone sees it.</summary>
    public async Task<(string Secret, Token Row)> IssueTokenAsync(string name, string label, Duration? life)
    {
        RefusedException.Unless(label.Length <= 100 && !label.Any(char.IsControl), "a label has up to 100 printable characters");
        string secret = Secrets.NewToken();
        Instant now = clock.GetCurrentInstant();
        return (secret, await ChangeAsync(db =>
        {
            db.Tokens.Where(t => t.ExpiresAt < now).ExecuteDelete();
            var row = new Token
            {
                Hash = Secrets.HashToken(secret),
                User = Find(db, name).Name,
                Label = label,
                CreatedAt = now,
                ExpiresAt = now + life,
            };
            return db.Tokens.Add(row).Entity;
        }));
    }

    /// <summary>Revokes a token by its ID, which is the start of its hash.</summary>
    public Task RevokeTokenAsync(string id) => ChangeAsync(db =>
    {
        bool isId = id.Length >= TokenIdLength && id.All(char.IsAsciiHexDigit);
        Token token = (isId ? db.Tokens.FirstOrDefault(t => t.Hash.StartsWith(id)) : null)
            ?? throw new RefusedException(Refusal.NotFound, $"there is no token {InputException.Quote(id)}");
        return token.Hash != _adminHash
            ? db.Tokens.Remove(token)
            : throw new RefusedException(Refusal.Conflict, "to replace this token, delete admin.token and restart the gateway");
    });

    public Task EndLoginAsync(string token)
    {
        string hash = Secrets.HashToken(token);
        return ChangeAsync(db => db.Tokens.Where(t => t.Hash == hash && t.Label == Logins.Label).ExecuteDelete());
    }

    private static bool IsNameCharacter(char c) => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_' or '@';

    private static Caller CallerOf(User user) => new(user.Name, Enum.Parse<Role>(user.Role, ignoreCase: true));

    private static User Find(GatewayDb db, string name) =>
        db.Users.Find(ParseName(name)) ?? throw new RefusedException(Refusal.NotFound, $"there is no user {InputException.Quote(name)}");

    /// <summary>Adds a sender. What an earlier user of the name sent and received passes to a name that nobody can have.</summary>
    private User Add(GatewayDb db, string name)
    {
        Instant now = clock.GetCurrentInstant();
        RemovedUser? earlier = db.RemovedUsers.Find(name);
        string former = $"{name} (removed {TimeText.Format(earlier?.RemovedAt ?? now)})";
        IQueryable<Message> sent = db.Messages.Where(m => m.Sender == name);
        if (earlier is null)
        {
            // Version 1 kept no list of removed users, but only a user can have sent in these ways. A port or a folder may have sent
            // under a name before its user was added.
            sent = sent.Where(m => m.Via == "http" || m.Via == "console" || m.Via == "smtp");
        }
        else
        {
            db.Inbox.Where(m => m.Owner == name).ExecuteUpdate(set => set.SetProperty(m => m.Owner, former));
            db.RemovedUsers.Remove(earlier);
        }

        sent.ExecuteUpdate(set => set.SetProperty(m => m.Sender, former));
        return db.Users.Add(new User { Name = name, Role = Names.Of(Role.Sender), CreatedAt = now }).Entity;
    }

    private async Task<T> ChangeAsync<T>(Func<GatewayDb, T> change)
    {
        T result = await database.WriteAsync(change);
        _recent.Clear();
        OpenLogins.CutOffLapsed();
        return result;
    }
}
