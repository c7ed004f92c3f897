using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Http;

/// <summary>Cancels many messages, or sends many again. One that is refused does not stop the others.</summary>
internal static class BulkRoutes
{
    private const int MaxMessages = 1000;

    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder messages = api.MapGroup("/messages").WithTags("Messages");
        messages.MapPost("/cancel", CancelAsync).Allow(Audience.Senders, "Cancels up to 1,000 messages, and lists those that it could not.");
        messages.MapPost("/resend", ResendAsync)
            .Allow(Audience.Senders, "Sends up to 1,000 finished messages again, each as a new message of its first sender.");
    }

    private static Task<BulkResult> CancelAsync(BulkRequest request, Caller caller, GatewayCore core) =>
        EachAsync(request, caller, core, async message => (await core.Messages.CancelAsync(message.Id, caller.Name)).Id);

    private static Task<BulkResult> ResendAsync(BulkRequest request, Caller caller, GatewayCore core, Intake intake) =>
        EachAsync(request, caller, core, async message =>
        {
            RefusedException.Unless(message.IsFinal, "it is still on its way; cancel it first");
            RefusedException.Unless(message.Source == 0, "it came from a ship, which alone can send it again");
            intake.Charge(caller);
            var submission = new Submission
            {
                Sender = message.Sender,
                Via = "resend",
                Destination = message.Destination,
                SubAddress = message.SubAddress,
                Area = message.Area,
                Kind = message.Kind,
                Name = message.Name,
                Content = core.Messages.Content(message.Id) ?? throw new RefusedException(Refusal.NotFound, "its content is no longer kept"),
                Priority = message.Priority,
                Repeats = message.Repeats,
                ExpiresAt = core.Clock.GetCurrentInstant() + (message.ExpiresAt - message.SubmittedAt),
                NotifyAddress = message.NotifyAddress,
            };
            return (await intake.SubmitAsync([submission]))[0].Id;
        });

    private static async Task<BulkResult> EachAsync(BulkRequest request, Caller caller, GatewayCore core, Func<Message, Task<long>> act)
    {
        RefusedException.Unless(request.Ids.Count <= MaxMessages, $"give at most {MaxMessages} IDs");
        RefusedException.Unless(!request.Ids.Contains(null!), "an ID cannot be null");
        var result = new BulkResult([], []);
        foreach (string id in request.Ids.Distinct())
        {
            try
            {
                result.Done.Add(Requests.Text(await act(MessageRoutes.Find(id, caller, core))));
            }
            catch (Exception e) when (e is RefusedException or RateLimitException)
            {
                result.Refused.Add(new BulkRefusal(id, e.Message));
            }
        }

        return result;
    }
}

internal sealed record BulkRequest(List<string> Ids);

internal sealed record BulkRefusal(string Id, string Reason);

/// <summary><paramref name="Done"/> has the IDs of the messages that were cancelled, or of the new ones.</summary>
internal sealed record BulkResult(List<string> Done, List<BulkRefusal> Refused);
