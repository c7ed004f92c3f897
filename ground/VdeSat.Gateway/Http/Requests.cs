using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using VdeSat.Files;

namespace VdeSat.Gateway.Http;

/// <summary>What the routes have in common in reading requests and giving out files.</summary>
public static class Requests
{
    public const string Binary = "application/octet-stream";

    private const int MaxPage = 1000;

    /// <summary>How much of a refused body is read and dropped, so that a client which is still sending sees the refusal.</summary>
    private const long DrainBytes = 64 << 20;

    public static RouteHandlerBuilder TakesFile(this RouteHandlerBuilder route) => route.Accepts<Stream>(isOptional: true, Binary, "*/*");

    public static RouteHandlerBuilder GivesFile(this RouteHandlerBuilder route, string type = Binary) =>
        route.Produces<Stream>(contentType: type);

    /// <summary>The whole body. One that is too large is refused by its stated length, or else at its first byte too many.</summary>
    public static async Task<byte[]> ReadBodyAsync(this HttpRequest request, int maxBytes)
    {
        using var body = new MemoryStream();
        await request.CopyBodyAsync(body, maxBytes);
        return body.ToArray();
    }

    /// <inheritdoc cref="ReadBodyAsync"/>
    internal static async Task CopyBodyAsync(this HttpRequest request, Stream body, int maxBytes)
    {
        request.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = DrainBytes;
        byte[] block = new byte[Math.Clamp(request.ContentLength ?? 16_384, 1, 16_384)];
        bool tooLarge = request.ContentLength > maxBytes;
        while (!tooLarge && await request.Body.ReadAsync(block) is > 0 and int count)
        {
            await body.WriteAsync(block.AsMemory(0, count));
            tooLarge = body.Length > maxBytes;
        }

        if (tooLarge)
        {
            throw new RefusedException(Refusal.TooLarge, $"the body is larger than the limit of {maxBytes} bytes");
        }
    }

    /// <summary>Reads a parameter, if it was given, and names it in any complaint.</summary>
    public static T? Parse<T>(string name, string? text, Func<string, T> parse)
        where T : struct
    {
        try
        {
            return string.IsNullOrWhiteSpace(text) ? null : parse(text);
        }
        catch (FormatException e)
        {
            throw new InputException(name, 0, e.Message);
        }
    }

    public static T? Choice<T>(string name, string? text)
        where T : struct, Enum => string.IsNullOrWhiteSpace(text) ? null : new YamlValue(name, 0, "") { Scalar = text }.AsChoice<T>();

    public static int PageSize(int? limit)
    {
        RefusedException.Unless(limit is null or (>= 1 and <= MaxPage), $"limit must be 1 to {MaxPage}");
        return limit ?? 100;
    }

    /// <summary>An ID, or one that nothing has if the text is none.</summary>
    public static long Id(string text) => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long id) ? id : -1;

    public static string Text(long id) => id.ToString(CultureInfo.InvariantCulture);

    /// <summary>Someone's content, always as a download: a browser must never run it as a page of the console.</summary>
    public static IResult Download(byte[] content, string name) => Results.File(content, Binary, SafeFileName.From(name, "message"));
}
