using System.Collections.Concurrent;
using System.Text;
using Google.Protobuf;
using Microsoft.Playwright;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;
using static Microsoft.Playwright.Assertions;

namespace VdeSat.Gateway.Tests.Hosting;

public sealed class ConsoleTests(RunningGateway gateway) : IClassFixture<RunningGateway>
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    [SkippableFact]
    public async Task An_operator_works_through_every_page_in_Chromium_and_a_sender_gets_only_theirs()
    {
        string chromium = Needs.Program("chromium");
        await AddSatelliteAsync();
        long report = await gateway.FromShipAsync(257000001, Markup, Encoding.UTF8.GetBytes(Markup));
        SetDefaultExpectTimeout(60_000);
        using IPlaywright playwright = await Playwright.CreateAsync();
        await using IBrowser browser = await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = chromium,
            Args = ["--disable-gpu", "--disable-quic", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        });
        IPage page = await browser.NewPageAsync();
        page.SetDefaultTimeout(120_000);
        ConcurrentQueue<string> faults = Watch(page);

        await page.GotoAsync(gateway.Host.Url.ToString());
        await SignInAsync(page, "", "wrong");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("wrong");
        await SignInAsync(page, "", gateway.Host.AdminToken);
        await Expect(page.GetByRole(AriaRole.Link, new() { Name = "Polar 1" })).ToBeVisibleAsync();

        await OpenAsync(page, "Ships");
        await page.GetByLabel("CSV file")
            .SetInputFilesAsync(gateway.Folder.Write("ships.csv", "Name;MMSI;Lat;Lon\r\nOlympic;257000001;72,5;20\r\n"));
        await PressAsync(page, "Import");
        await Expect(page.GetByRole(AriaRole.Table)).ToContainTextAsync("72.50° N, 20.00° E");

        await OpenAsync(page, "Send");
        await page.Locator("[name=to]").FillAsync("Olympic");
        await page.Locator("[name=text]").FillAsync("Gale from the north");
        await page.GetByLabel("File name", new() { Exact = true }).FillAsync(Markup);
        await PressAsync(page, "Send");
        await Expect(page.Locator(".journey")).ToContainTextAsync("ccepted from admin by console");
        await Expect(page.Locator("h1")).ToHaveTextAsync(Markup);
        Message sent = Assert.Single(gateway.SentBy("admin"));
        Assert.Equal(
            (257000001u, "Gale from the north"), (sent.Destination, Encoding.UTF8.GetString(gateway.Core.Messages.Content(sent.Id)!)));
        await PressAsync(page, "Cancel message");
        await Expect(page.Locator(".journey")).ToContainTextAsync("Cancelled");
        await OpenAsync(page, "Messages");
        await Expect(page.GetByRole(AriaRole.Table)).ToContainTextAsync(Markup);

        await OpenAsync(page, "Inbox");
        await Expect(page.GetByRole(AriaRole.Table)).ToContainTextAsync(Markup);
        await PressAsync(page, "View");
        await Expect(page.Locator("dialog pre")).ToHaveTextAsync(Markup);
        await PressAsync(page, "Close");
        await PressAsync(page, "Take");
        await Expect(page.GetByRole(AriaRole.Table)).ToContainTextAsync("Taken");
        Assert.NotNull(gateway.Core.Inbox.Get(report)!.TakenAt);

        await OpenAsync(page, "Satellites");
        await Expect(page.Locator(".card", new() { HasText = "Next passes" })).ToContainTextAsync("Olympic");
        await page.GetByRole(AriaRole.Link, new() { Name = "Polar 1" }).ClickAsync();
        await Expect(page.Locator("img.figure")).ToHaveCountAsync(3);

        await UploadBoardAsync(page);
        await KeepWatchAsync(page);

        await OpenAsync(page, "Users");
        await page.Locator("[name=name]").FillAsync("ice-service");
        await page.GetByLabel("Password").FillAsync("correct horse");
        await PressAsync(page, "Save");
        await Expect(page.GetByRole(AriaRole.Cell, new() { Name = "ice-service" })).ToBeVisibleAsync();
        await PressAsync(page, "Sign out");
        await SignInAsync(page, "ice-service", "correct horse");
        await Expect(page.Locator("nav a")).ToHaveTextAsync(["Overview", "Messages", "Send", "Inbox", "Ships"]);
        await Expect(page.Locator("main")).ToContainTextAsync("No messages.");
        Assert.Empty(faults);
    }

    private static Task OpenAsync(IPage page, string name) => page.Locator("nav a", new() { HasText = name }).ClickAsync();

    private static Task PressAsync(IPage page, string name) =>
        page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true }).ClickAsync();

    private static async Task SignInAsync(IPage page, string user, string password)
    {
        await page.GetByLabel("User name").FillAsync(user);
        await page.GetByLabel("Password or token").FillAsync(password);
        await PressAsync(page, "Sign in");
    }

    private static async Task KeepWatchAsync(IPage page)
    {
        await OpenAsync(page, "Satellites");
        await page.GetByRole(AriaRole.Link, new() { Name = "Polar 1" }).ClickAsync();
        await PressAsync(page, "Silence");
        await OpenAsync(page, "Timeline");
        await Expect(page.Locator(".bar.pass").First).ToBeVisibleAsync();
        await Expect(page.Locator("#banners")).ToContainTextAsync("admin ordered silence");
        await page.GetByRole(AriaRole.Button, new() { Name = "Acknowledge" }).PressAsync("Enter");
        await Expect(page.Locator("#banners")).ToContainTextAsync("Acknowledged by admin");

        await OpenAsync(page, "Map");
        await page.GetByLabel("Latitude").FillAsync("20");
        await page.GetByLabel("Longitude").FillAsync("72.5");
        await page.GetByLabel("Radius").FillAsync("100");
        await Expect(page.Locator("main")).ToContainTextAsync("swapped, it would hold 1");
        await PressAsync(page, "Draw an area");
        await page.Locator("canvas").HoverAsync();
        await page.Mouse.DownAsync();
        await page.Locator("canvas").HoverAsync(new() { Position = new() { X = 200, Y = 200 } });
        await page.Mouse.UpAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "Send to this area" }).ClickAsync();
        await Expect(page.Locator("form")).ToContainTextAsync("Olympic");

        await OpenAsync(page, "Messages");
        await page.GetByLabel("Search").FillAsync("lymp");
        await PressAsync(page, "Select all found");
        await Expect(page.Locator("main")).ToContainTextAsync("1 selected");
        await PressAsync(page, "Send again");
        await Expect(page.GetByRole(AriaRole.Table)).ToContainTextAsync("transmits nothing");
        await OpenAsync(page, "Usage");
        await Expect(page.GetByRole(AriaRole.Table)).ToContainTextAsync("38 B");
        await OpenAsync(page, "Audit trail");
        await Expect(page.GetByRole(AriaRole.Table)).ToContainTextAsync("messages/resend");
    }

    private async Task UploadBoardAsync(IPage page)
    {
        const string Board = "satellite: 1\nversion: 7\npairs: {A: {subframe: [asc 90, dc 225, dc 225, dsch 15, rac 165]}}";
        await OpenAsync(page, "Bulletin boards");
        await Expect(page.GetByAltText("Slot map")).ToBeVisibleAsync();
        await page.Locator("textarea").FillAsync(Board.Replace("165", "150", StringComparison.Ordinal));
        await Expect(page.GetByRole(AriaRole.Alert).First).ToContainTextAsync("frame");
        await page.Locator("textarea").FillAsync(Board);
        await Expect(page.GetByAltText("Slot map")).ToBeVisibleAsync();
        Assert.True(await page.GetByAltText("Slot map").EvaluateAsync<bool>("image => image.decode().then(() => true)"));
        await PressAsync(page, "Sign and upload");
        await Expect(page.Locator("form")).ToContainTextAsync("Version 7 is staged");
        Assert.Contains(gateway.Core.Boards.List(1), board => board is { Version: 7, StagedBy: Accounts.Admin });
    }

    /// <summary>Collects script errors, breaches of the content security policy, alerts, and requests to anywhere but the gateway.</summary>
    private ConcurrentQueue<string> Watch(IPage page)
    {
        var faults = new ConcurrentQueue<string>();
        void FaultIf(bool wrong, string what)
        {
            if (wrong)
            {
                faults.Enqueue(what);
            }
        }

        page.PageError += (_, error) => faults.Enqueue(error);
        page.Console += (_, line) => FaultIf(line.Type == "error" && !line.Text.Contains("401", StringComparison.Ordinal), line.Text);
        page.Request += (_, request) => FaultIf(
            new Uri(request.Url[..Math.Min(100, request.Url.Length)]) is { Scheme: not "data" } url && !gateway.Host.Url.IsBaseOf(url),
            request.Url);
        page.Dialog += (_, dialog) =>
        {
            FaultIf(dialog.Type != "confirm", dialog.Message);
            dialog.AcceptAsync();
        };
        return faults;
    }

    private async Task AddSatelliteAsync()
    {
        Instant now = gateway.Core.Clock.GetCurrentInstant();
        await gateway.Core.Satellites.SetAsync(
            new SatelliteSettings(1) { Name = "Polar 1", Elements = OrbitalElements.Circular("Polar 1", now, 600, 98, 0, 0) });
        await gateway.Core.Database.WriteAsync(db => db.Telemetry.AddRange(Enumerable.Range(0, 5).Select(minute => new TelemetrySample
        {
            SatelliteId = 1,
            Time = now - Duration.FromMinutes(5 - minute),
            Protobuf = new Telemetry { BurstsSent = (ulong)(minute * minute), MessagesOnBoard = 2 }.ToByteArray(),
        })));
    }
}
