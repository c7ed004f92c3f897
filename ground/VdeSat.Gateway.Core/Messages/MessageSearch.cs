using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Messages;

/// <summary>Which messages to find. All that is given must hold.</summary>
internal sealed record MessageSearch
{
    private const int MaxTextLength = 255;
    private const string Escape = "\\";

    /// <summary>Any part of a ship's name or MMSI, a file name, an ID or a sender, in either letter case.</summary>
    public string? Text { get; init; }

    public string? Sender { get; init; }

    public MessageState? State { get; init; }

    public uint? Destination { get; init; }

    public Instant? Since { get; init; }

    public Instant? Until { get; init; }

    /// <summary>The last ID of the page before.</summary>
    public long? Before { get; init; }

    /// <summary>Newest first. A search that finds little reads every row once, which needs no index to keep up.</summary>
    public List<Message> Run(GatewayDb db, int limit)
    {
        IQueryable<Message> messages = Sender is null ? db.Messages : db.Messages.Where(m => m.Sender == Sender);
        messages = State is null ? messages : messages.Where(m => m.State == State);
        messages = Destination is null ? messages : messages.Where(m => m.Destination == Destination);
        messages = Since is null ? messages : messages.Where(m => m.SubmittedAt >= Since);
        messages = Until is null ? messages : messages.Where(m => m.SubmittedAt < Until);
        messages = Before is null ? messages : messages.Where(m => m.Id < Before);
        messages = string.IsNullOrWhiteSpace(Text) ? messages : Matching(db, messages, Text.Trim());
        return [.. messages.OrderByDescending(m => m.Id).Take(limit)];
    }

    private static IQueryable<Message> Matching(GatewayDb db, IQueryable<Message> messages, string text)
    {
        RefusedException.Unless(text.Length <= MaxTextLength, $"a search has at most {MaxTextLength} characters");
        RefusedException.Unless(!text.Any(char.IsControl), "the search holds a control character");
        long[] ships = ShipsNamed(db, text);
        bool hasShips = ships.Length > 0;
        bool isNumber = text.All(char.IsAsciiDigit);

        // LIKE is quick, but knows the two cases of ASCII letters only. It lets any other letter pass, for the slower test to judge.
        bool isExact = !text.Any(HasOtherCases);
        string like = $"%{string.Concat(text.Select(ForLike))}%";
        if (db is PostgresDb)
        {
            string regex = string.Concat(text.Select(c => char.IsLetter(c) ? BothCases(c) : Regex.Escape($"{c}")));
            return messages.Where(m =>
                (EF.Functions.ILike(m.Name, like, Escape) && (isExact || Regex.IsMatch(m.Name, regex)))
                || (EF.Functions.ILike(m.Sender, like, Escape) && (isExact || Regex.IsMatch(m.Sender, regex)))
                || (hasShips && Enumerable.Contains(ships, m.Destination))
                || (isNumber && (m.Id.ToString().Contains(text) || ((long)m.Destination).ToString().Contains(text))));
        }

        string glob = $"*{string.Concat(text.Select(c => char.IsLetter(c) || c is '*' or '?' or '[' ? BothCases(c) : $"{c}"))}*";
        return messages.Where(m =>
            (EF.Functions.Like(m.Name, like, Escape) && (isExact || EF.Functions.Glob(m.Name, glob)))
            || (EF.Functions.Like(m.Sender, like, Escape) && (isExact || EF.Functions.Glob(m.Sender, glob)))
            || (hasShips && Enumerable.Contains(EF.Parameter(ships), m.Destination))
            || (isNumber && (m.Id.ToString().Contains(text) || m.Destination.ToString().Contains(text))));
    }

    private static long[] ShipsNamed(GatewayDb db, string text)
    {
        string key = AsciiName.KeyOf(text);
        string capitals = text.ToUpperInvariant();
        if (key.Length == 0)
        {
            return [];
        }

        // AIS has only capitals.
        return
        [
            .. db.Directory.Where(e => e.AsciiKey!.Contains(key)).Select(e => (long)e.Mmsi)
                .Union(db.HeardNames.Where(n => n.Name.Contains(capitals)).Select(n => (long)n.Mmsi)),
        ];
    }

    private static bool HasOtherCases(char c) => !char.IsAscii(c) && char.ToLowerInvariant(c) != char.ToUpperInvariant(c);

    private static string BothCases(char c) => $"[{char.ToLowerInvariant(c)}{c}{char.ToUpperInvariant(c)}]";

    private static string ForLike(char c) => c switch
    {
        '%' or '_' or '\\' => Escape + c,
        _ when HasOtherCases(c) => "_",
        _ => $"{c}",
    };
}
