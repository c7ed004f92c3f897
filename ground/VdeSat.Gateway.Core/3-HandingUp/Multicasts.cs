using VdeSat.Codec;
using VdeSat.Envelopes;
using VdeSat.Feeder;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Signs and codes the files for station 0, as far as every ship that may hear them can follow.</summary>
internal sealed class Multicasts(BoardSigner signer, ShipProfiles profiles, ShipKeyRing keys)
{
    /// <summary>A multicast's datagram, and its code if it has one. It tells the plan of the code, which needs one longer window.</summary>
    public (Datagram File, CodedBroadcast? Code) Prepare(Step step, Ticket ticket)
    {
        Message message = ticket.Message;
        Datagram file = Bundler.FileOf(step.Db, message);
        ticket.Code = null;
        if (message.Kind != MessageKind.Datagram)
        {
            return (file, null);
        }

        if (!profiles.AllReadContainers(step.Db))
        {
            return (keys.IsEmpty ? file : Sign(step, ticket, file).ToNamed() ?? file, null);
        }

        Datagram envelope = Sign(step, ticket, file).ToEnvelope();
        int room = (int)Math.Min(FeederLimits.MessageBytes, ticket.Carrier?.CapacityBytes / 2 ?? int.MaxValue);
        CodedBroadcast? code = CodedBroadcast.Plan(envelope, message.Repeats, room);
        ticket.Code = code is null ? null : (code.Shards, code.IsRobust);
        return (envelope, code);
    }

    // The signature is kept, because each is different, and shards add up only if every round codes the same bytes.
    private SignedBroadcast Sign(Step step, Ticket ticket, Datagram file)
    {
        uint expiry = (uint)Sealer.LastFrame(ticket.Message);
        byte[] signature = step.Edit(ticket).Signature ??= signer.SignDigest(step.Db, SignedBroadcast.Digest(file, expiry));
        return new SignedBroadcast(file, expiry, signature);
    }
}
