using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Http;

namespace VdeSat.Gateway.WebConsole;

/// <summary>Serves the console's files, and signs its users in and out. The console does all else through the HTTP interface.</summary>
internal static class ConsoleRoutes
{
    public const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; " + PolicyEnd;

    private const string PolicyEnd = "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
    private const string Html = "text/html; charset=utf-8";

    private static readonly Lazy<(string Page, string Policy)> Login = new(BuildLoginPage);

    public static void Map(IEndpointRouteBuilder root)
    {
        RouteGroupBuilder console = root.MapGroup("").ExcludeFromDescription();
        console.MapGet("/", () => Asset("index.html")).Allow(Audience.Users);
        console.MapGet("/console/{name}", Asset).Allow(Audience.Users);
        console.MapPost("/login", LogInAsync).Allow(Audience.Anyone);
        console.MapPost("/logout", LogOutAsync).AddEndpointFilter(Guard.LetFinish).Allow(Audience.Users);
    }

    public static string? SessionOf(HttpRequest request) => request.Cookies[CookieName(request)];

    /// <summary>The login page is the body of a refusal, whole in itself, so that nothing has to be served without a login.</summary>
    public static Task AskForLoginAsync(HttpContext context)
    {
        context.Response.Headers.ContentSecurityPolicy = Login.Value.Policy;
        return Results.Text(Login.Value.Page, Html, statusCode: StatusCodes.Status401Unauthorized).ExecuteAsync(context);
    }

    // Browsers share cookies between the ports of a host, so two gateways on one would sign each other out.
    private static string CookieName(HttpRequest request) => $"vdesat-{request.Host.Port}";

    private static IResult Asset(string name)
    {
        string? type = Path.GetExtension(name) switch
        {
            ".html" => Html,
            ".css" => "text/css; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".svg" => TelemetryPlots.MediaType,
            _ => null,
        };
        return type is not null && Resources.Read(name) is { } bytes ? Results.Bytes(bytes, type) : Results.NotFound();
    }

    private static async Task LogInAsync(HttpContext context, Logins logins, Accounts accounts, Intake intake)
    {
        HttpRequest request = context.Request;
        IFormCollection? form = Guard.IsFromConsole(request) && request is { HasFormContentType: true, ContentLength: < 4096 }
            ? await request.ReadFormAsync()
            : null;
        string password = form?["password"].ToString() ?? "";
        if (form is null || logins.Check(form["user"].ToString(), password, context.Connection.RemoteIpAddress) is not { } caller)
        {
            await Guard.RefuseAsync(context, StatusCodes.Status401Unauthorized, "The name, password or token is wrong.");
            return;
        }

        // A token stands for its own login, which so ends when the token is revoked or expires.
        intake.Charge(caller);
        string session = accounts.ByToken(password.Trim()) is null
            ? (await accounts.IssueTokenAsync(caller.Name, Logins.Label, Logins.Life)).Secret
            : password.Trim();
        context.Response.Cookies.Append(
            CookieName(request), session, new CookieOptions { HttpOnly = true, SameSite = SameSiteMode.Strict, Secure = request.IsHttps });
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    private static async Task LogOutAsync(HttpContext context, Accounts accounts)
    {
        await accounts.EndLoginAsync(SessionOf(context.Request) ?? "");
        context.Response.Cookies.Delete(CookieName(context.Request));
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    private static (string, string) BuildLoginPage()
    {
        static string Text(string name) => Encoding.UTF8.GetString(Resources.Read(name)!).ReplaceLineEndings("\n");
        static string Hash(string text) => $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";

        (string style, string script) = (Text("console.css"), Text("login.js"));
        string page = Text("login.html")
            .Replace("<style></style>", $"<style>{style}</style>", StringComparison.Ordinal)
            .Replace("<script></script>", $"<script>{script}</script>", StringComparison.Ordinal)
            .Replace(
                "logo.svg", "data:image/svg+xml;base64," + Convert.ToBase64String(Resources.Read("logo.svg")!), StringComparison.Ordinal);
        return (page, $"default-src 'none'; script-src {Hash(script)}; style-src {Hash(style)}; img-src data:; {PolicyEnd}");
    }
}
