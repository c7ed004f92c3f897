using System.Text.Json;

namespace VdeSat.Gateway;

/// <summary>Submits a message and follows it, riding out a gateway that is busy or restarting.</summary>
public static class Sending
{
    private const int Tries = 4;

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    /// <summary>Gives the message's ID. The key makes it safe to try again when an answer is lost.</summary>
    public static async Task<string> SubmitAsync(
        this GatewayClient client, string pathAndQuery, byte[] content, string key, CancellationToken cancel)
    {
        if (!key.All(letter => letter is >= ' ' and <= '~'))
        {
            throw new GatewayException("An idempotency key is printable ASCII.");
        }

        for (int tried = 1; ; tried++)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, pathAndQuery) { Content = new ByteArrayContent(content) };
            request.Headers.Add("Idempotency-Key", key);
            try
            {
                return (await client.SendAsync(request, cancel)).Text("id");
            }
            catch (GatewayException e) when (IsPassing(e) && tried < Tries)
            {
                await Task.Delay(Pause, cancel);
            }
        }
    }

    /// <summary>Waits for a message's final state, and reports each step of its journey as it comes.</summary>
    public static async Task<JsonElement> FollowAsync(
        this GatewayClient client, string id, Action<JsonElement> onStep, CancellationToken cancel)
    {
        const int MaxFailuresInARow = 60;
        for (int seen = 0, failures = 0; ; await Task.Delay(Pause, cancel))
        {
            try
            {
                JsonElement message = await client.GetAsync($"api/v1/messages/{Uri.EscapeDataString(id)}", cancel);
                failures = 0;
                for (JsonElement journey = message.GetProperty("journey"); seen < journey.GetArrayLength(); seen++)
                {
                    onStep(journey[seen]);
                }

                if (message.Text("finished_at").Length > 0)
                {
                    return message;
                }
            }
            catch (GatewayException e) when (IsPassing(e) && seen > 0 && failures < MaxFailuresInARow)
            {
                failures++;
            }
        }
    }

    private static bool IsPassing(GatewayException e) => e.Status is 0 or 429 or 502 or 503;
}
