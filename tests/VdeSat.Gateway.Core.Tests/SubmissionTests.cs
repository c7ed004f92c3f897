using NodaTime;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Tests;

public sealed class SubmissionTests : IDisposable
{
    private readonly Rig _rig = new();

    private MessageService Messages => _rig.Core.Messages;

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task A_retry_returns_the_first_message_even_after_a_restart_and_its_expiry()
    {
        Submission submission = Rig.Message() with { IdempotencyKey = "k", ExpiresAt = Rig.Start + Duration.FromMinutes(1) };
        Receipt first = await Messages.SubmitAsync(submission);
        _rig.Restart();
        _rig.Run(2);

        Assert.Equal(first with { WasDuplicate = true }, await Messages.SubmitAsync(submission));
        Assert.NotEqual(first.Id, (await Messages.SubmitAsync(submission with { Sender = "bob", ExpiresAt = null })).Id);
        Assert.Equal(Refusal.Conflict,
            (await Assert.ThrowsAsync<RefusedException>(() => Messages.SubmitAsync(submission with { Content = [1] }))).Reason);
    }

    [Fact]
    public async Task Concurrent_submissions_and_their_retries_make_one_message_each()
    {
        Receipt[] receipts = await Task.WhenAll(Enumerable.Range(0, 200).Select(i =>
            Task.Run(() => Messages.SubmitAsync(Rig.Message(bytes: i / 2) with { IdempotencyKey = $"key {i / 2}" }))));

        Assert.Equal(100, Messages.CountByState()[MessageState.Queued]);
        Assert.Equal(100, receipts.Count(receipt => receipt.WasDuplicate));
        Assert.All(receipts.Index(), pair => Assert.Equal(pair.Index / 2, Messages.Content(pair.Item.Id)!.Length));
    }

    [Fact]
    public async Task A_list_is_accepted_whole_or_not_at_all()
    {
        await Assert.ThrowsAsync<RefusedException>(
            () => Messages.SubmitAllAsync([Rig.Message(), Rig.Message() with { ExpiresAt = Rig.Start }]));

        Assert.Empty(Messages.List());
    }

    [Fact]
    public async Task What_cannot_be_sent_is_refused_with_its_cause()
    {
        Submission good = Rig.Message();
        (Submission Submission, string Cause)[] cases =
        [
            (Rig.Message(bytes: 102_401), "102400"),
            (Rig.Message(bytes: 24) with { Kind = MessageKind.Short }, "limit is 23"),
            (good with { Destination = 1_000_000_000 }, "nine digits"),
            (good with { Priority = 16 }, "priority"),
            (good with { SubAddress = 65_536 }, "sub-address"),
            (good with { Kind = MessageKind.Raw, SubAddress = 1 }, "no sub-address"),
            (good with { Kind = MessageKind.Raw, Content = new Codec.Datagram { Content = [1] }.ToBytes() }, "framed as a datagram"),
            (good with { Repeats = 2 }, "for multicast"),
            (good with { Destination = 0, Area = new Area(91, 0, 10) }, "latitude"),
            (good with { Destination = 0, Area = new Area(0, 0, double.NaN) }, "radius"),
            (good with { Kind = MessageKind.Poll }, "no content"),
            (good with { Name = new string('ø', 128) }, "255 bytes"),
            (good with { Name = "a\0b" }, "control character"),
            (good with { IdempotencyKey = "" }, "idempotency key"),
            (good with { ExpiresAt = Rig.Start + Duration.FromDays(400) }, "more than a year"),
        ];

        foreach ((Submission submission, string cause) in cases)
        {
            Assert.Contains(cause, (await Assert.ThrowsAsync<RefusedException>(() => Messages.SubmitAsync(submission))).Message);
        }

        Assert.Equal(102_400, _rig.Get(await _rig.SendAsync(Rig.Message(bytes: 102_400))).Bytes);
    }

    [Fact]
    public async Task Lists_are_paged_newest_first_and_keep_to_their_sender()
    {
        Receipt[] receipts = await Messages.SubmitAllAsync([Rig.Message(), Rig.Message(sender: "bob"), Rig.Message(), Rig.Message()]);
        await Messages.CancelAsync(receipts[2].Id, "alice");

        Assert.Equal([receipts[2].Id, receipts[0].Id], Messages.List("alice", before: receipts[3].Id).Select(m => m.Id));
        Assert.Equal([receipts[3].Id], Messages.List(state: MessageState.Queued, limit: 1).Select(m => m.Id));
        Assert.Equal(2, Messages.CountByState("alice")[MessageState.Queued]);
    }
}
