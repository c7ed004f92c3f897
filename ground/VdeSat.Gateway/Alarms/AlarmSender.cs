using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using MimeKit;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Http;
using VdeSat.Gateway.Mail;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Alarms;

/// <summary>Sends each alarm's raising and clearing by mail and by webhook, again and again until each has taken it.</summary>
internal sealed class AlarmSender(GatewayCore core, AlarmConfig config, Relay? relay, ILogger log) : IDisposable
{
    private const int PerRound = 20;
    private const int MaxSubjectLength = 160;

    // Of what has cleared before a channel could take it, this much is still news.
    private static readonly Duration News = Duration.FromDays(1);

    // Following a redirect would turn the POST into a GET, whose success would say nothing.
    private readonly HttpClient _http =
        new(new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) })
        {
            Timeout = TimeSpan.FromSeconds(30),
        };

    private readonly Channel _mail = new("mail");
    private readonly Channel _webhook = new("webhook");

    public IEnumerable<Trouble> Troubles() => new[] { _mail, _webhook }.Where(channel => channel.Problem is not null).Select(channel =>
        new Trouble(AlarmCause.FailingRoute, $"alarm {channel.Name}", AlarmSeverity.Warning, $"alarms cannot be sent by {channel.Name}: {channel.Problem}"));

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(
        config.Email.Count == 0 ? Task.CompletedTask : Chore.RepeatAsync("Mailing alarms", cancel => SendAsync(_mail, cancel), log, stop),
        config.Webhook is null ? Task.CompletedTask : Chore.RepeatAsync("Posting alarms", cancel => SendAsync(_webhook, cancel), log, stop));

    public void Dispose() => _http.Dispose();

    // A database restored from a backup gives out IDs again, but not with the same times.
    private static string Identity(Alarm alarm, AlarmNews news) => $"alarm-{alarm.Id}-{alarm.RaisedAt.ToUnixTimeMilliseconds()}-{Names.Of(news)}";

    private async Task<bool> SendAsync(Channel channel, CancellationToken stop)
    {
        List<Alarm> owed = core.IsLeader ? Owed(channel) : [];
        foreach (Alarm alarm in owed)
        {
            AlarmNews news = (channel == _mail ? alarm.Mailed : alarm.Posted) + 1;
            try
            {
                await (channel == _mail ? MailAsync(alarm, news, stop) : PostAsync(alarm, news, stop));
            }
            catch (Exception e) when (!stop.IsCancellationRequested)
            {
                channel.Problem = SafeText.Line(e.Message);
                await Task.Delay(Chore.Backoff(++channel.Failures), stop);
                return true;
            }

            (channel.Problem, channel.Failures) = (null, 0);
            await core.Database.WriteAsync(db => Note(db.Alarms.Find(alarm.Id), channel, news), stop);
        }

        return owed.Count > 0;
    }

    private void Note(Alarm? alarm, Channel channel, AlarmNews news)
    {
        if (channel == _mail)
        {
            alarm?.Mailed = news;
        }
        else
        {
            alarm?.Posted = news;
        }
    }

    private List<Alarm> Owed(Channel channel) => core.Database.Read(db =>
    {
        (Instant recent, AlarmSeverity least) = (core.Clock.GetCurrentInstant() - News, config.Severity);
        IQueryable<Alarm> alarms = db.Alarms.Where(a => a.Severity >= least && (a.ClearedAt == null || a.ClearedAt > recent));
        alarms = channel == _mail
            ? alarms.Where(a => a.Mailed == AlarmNews.None || (a.Mailed == AlarmNews.Raised && a.ClearedAt != null))
            : alarms.Where(a => a.Posted == AlarmNews.None || (a.Posted == AlarmNews.Raised && a.ClearedAt != null));
        return alarms.OrderBy(a => a.Id).Take(PerRound).ToList();
    });

    private async Task MailAsync(Alarm alarm, AlarmNews news, CancellationToken stop)
    {
        string subject = SafeText.Line($"VdeSat {(news == AlarmNews.Raised ? Names.Of(alarm.Severity) : "cleared")}: {alarm.Text}");
        string text = $"{alarm.Text}\n\nAlarm {alarm.Id}, of severity {Names.Of(alarm.Severity)}, was raised at {TimeText.Format(alarm.RaisedAt)}.\n";
        if (alarm.ClearedAt is { } cleared)
        {
            text += $"It cleared at {TimeText.Format(cleared)}.\n";
        }

        foreach (MailboxAddress to in config.Email)
        {
            await relay!.SendAsync(
                to, subject[..Math.Min(subject.Length, MaxSubjectLength)], Identity(alarm, news), new TextPart { Text = text }, null, stop);
        }
    }

    private async Task PostAsync(Alarm alarm, AlarmNews news, CancellationToken stop)
    {
        byte[] body = JsonSerializer.SerializeToUtf8Bytes(new { Event = news, Alarm = new AlarmView(alarm) }, ApiJson.Options);
        using var request = new HttpRequestMessage(HttpMethod.Post, config.Webhook) { Content = new ByteArrayContent(body) };
        request.Content.Headers.ContentType = new("application/json");
        request.Headers.Add("Idempotency-Key", Identity(alarm, news));
        if (config.Secret is not null)
        {
            request.Headers.Add("VdeSat-Signature", "sha256=" + Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(config.Secret), body)));
        }

        using HttpResponseMessage response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stop);
        if (!response.IsSuccessStatusCode)
        {
            throw new IOException($"the webhook answered {(int)response.StatusCode}");
        }
    }

    private sealed class Channel(string name)
    {
        public string Name => name;

        public string? Problem { get; set; }

        public int Failures { get; set; }
    }
}
