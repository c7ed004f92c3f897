using Microsoft.AspNetCore.Http;
using VdeSat.Files;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Http;

/// <summary>Takes large files in and gives them out without holding them in memory.</summary>
internal static class LargeBodies
{
    /// <summary>Somewhere to put a body: a temporary file, unless the body is sure to go to its ship whole.</summary>
    public static Stream Spool(HttpRequest request, int maxBytes) => Math.Min(request.ContentLength ?? maxBytes, maxBytes) <= MessagePart.MostWhole
        ? new MemoryStream()
        : new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);

    /// <inheritdoc cref="Requests.Download"/>
    public static IResult Download(IEnumerable<byte[]> parts, string name) => Results.Stream(
        async body =>
        {
            foreach (byte[] part in parts)
            {
                await body.WriteAsync(part);
            }
        },
        Requests.Binary,
        SafeFileName.From(name, "message"));
}
