using System.Security.Cryptography;
using CsCheck;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Envelopes.Tests;

public sealed class TrustTests
{
    private static readonly StationId Ship = new(257_000_001);
    private static readonly byte[] Secret = [.. Enumerable.Range(0, ShipKey.SecretLength).Select(i => (byte)i)];
    private static readonly ShipKey Key = new(Ship, Secret);

    // The expected bytes were worked out from the documented layout with Python's hmac module and its cryptography package.
    [Fact]
    public void A_sealed_envelope_equals_one_made_by_another_implementation()
    {
        Datagram envelope = Key.Seal(File(Ship), frame: 1000);
        Assert.Equal(
            "000003e824f3975a4714d86a625a77c796cf81632070b2aea3270db6cccecc05d464fe60b057493b3c829ef9dd9836ed",
            Convert.ToHexStringLower(envelope.Content));
        Assert.Equal(File(Ship).ToBytes(), Key.Open(envelope)!.File.ToBytes());
    }

    [Fact]
    public void No_changed_byte_address_direction_or_key_opens_an_envelope()
    {
        byte[] content = Key.Seal(File(Ship), frame: 1000).Content;
        Assert.All(Enumerable.Range(0, content.Length), at => Assert.Null(Key.Open(With(StationId.Shore, Ship, Flipped(content, at)))));
        Assert.Null(Key.Open(With(new StationId(257_000_002), Ship, content)));
        Assert.Null(Key.Open(With(Ship, StationId.Shore, content)));
        Assert.Null(new ShipKey(Ship, Flipped(Secret, 0)).Open(With(StationId.Shore, Ship, content)));
    }

    [Fact]
    public void A_receipt_confirms_only_what_it_names_and_only_under_its_key()
    {
        byte[] fromShip = Receipts.FromShip(Key, sealId: 5);
        Assert.True(Receipts.IsFromShip(Key, 5, fromShip));
        Assert.False(Receipts.IsFromShip(Key, 6, fromShip));
        Assert.False(Receipts.IsFromShip(new ShipKey(new StationId(257_000_002), Secret), 5, fromShip));

        uint[] ids = [10, 11, 73, 74, uint.MaxValue];
        byte[][] fromShore = [.. Receipts.FromShore(Key, ids)];
        Assert.Equal(3, fromShore.Length);
        Assert.Equal(ids, fromShore.SelectMany(receipt => Receipts.ReadFromShore(Key, receipt)!));
        Assert.All(Enumerable.Range(0, 23), at => Assert.Null(Receipts.ReadFromShore(Key, Flipped(fromShore[0], at))));
    }

    [Fact]
    public void A_signature_holds_in_both_forms_and_fails_for_any_changed_byte()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        Datagram file = File(StationId.Broadcast);
        var signed = new SignedBroadcast(file, 1000, key.SignHash(SignedBroadcast.Digest(file, 1000)));
        foreach (Datagram form in new[] { signed.ToEnvelope(), signed.ToNamed()! })
        {
            Assert.Equal(file.ToBytes(), SignedBroadcast.Read(form)!.File.ToBytes());
            Assert.True(SignedBroadcast.Read(form)!.IsSignedBy(key));
            Assert.All(Enumerable.Range(0, form.Content.Length), at => Assert.NotEqual(
                true, SignedBroadcast.Read(With(file.Source, file.Destination, Flipped(form.Content, at), form.Name))?.IsSignedBy(key)));
        }

        Assert.Equal("a.txt", SafeFileName.From(signed.ToNamed()!.Name, ""));
    }

    [Fact]
    public void A_broadcast_is_compressed_and_one_that_unpacks_past_the_limit_is_refused()
    {
        static Datagram Zeros(int bytes) => new SignedBroadcast(With(StationId.Shore, default, new byte[bytes]), 0, new byte[64]).ToEnvelope();
        Assert.InRange(Zeros(100_000).Content.Length, 1, 200);
        Assert.Equal(100_000, SignedBroadcast.Read(Zeros(100_000))!.File.Content.Length);
        Assert.Null(SignedBroadcast.Read(Zeros(SignedBroadcast.MaxUnpackedBytes)));
    }

    [Fact]
    public void No_reader_throws_or_believes_anything_for_arbitrary_bytes() => Gen.Select(Gen.Byte.Array[0, 200], Gen.Char[' ', '~'].Array[91]).Sample(
        (bytes, text) =>
        {
            Datagram envelope = With(Ship, StationId.Shore, bytes, Envelope.SignedName);
            Assert.Null(Key.Open(envelope));
            Assert.Null(Receipts.ReadFromShore(Key, bytes));
            Assert.Null(new ShardCollector<int>().Add(0, 0, bytes));
            Assert.Null(FilePart.Read(envelope));
            _ = SignedBroadcast.Read(envelope);
            _ = SignedBroadcast.Read(With(Ship, default, bytes, $"signed1.{new string(text)}/a"));
            _ = Envelope.Forwarded(envelope)?.ToBytes();
        },
        seed: "0000000000aa", iter: 2000, threads: 1);

    [Theory]
    [InlineData("", "not a ship's key file")]
    [InlineData("[]", "not a ship's key file")]
    [InlineData("""{"version": 1, "mmsi": 1, "generation": 1, "key": "AAAA", "gateway_key": ""}""", "not a ship's key file")]
    [InlineData("""{"version": 2}""", "has version 2")]
    public void A_bad_key_file_is_refused_with_its_cause(string text, string cause)
    {
        string path = Path.GetTempFileName();
        System.IO.File.WriteAllText(path, text);
        InputException refusal = Assert.Throws<InputException>(() => ShipCredentials.Load(path));
        System.IO.File.Delete(path);
        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
    }

    private static Datagram File(StationId destination) =>
        new() { Source = StationId.Shore, Destination = destination, TransactionId = 7, SubAddress = 3, Name = "a.txt", Content = [.. "gale"u8] };

    private static Datagram With(StationId source, StationId destination, byte[] content, string name = "") =>
        new() { Source = source, Destination = destination, TransactionId = 7, SubAddress = 3, Name = name, Content = content };

    private static byte[] Flipped(byte[] bytes, int at) => [.. bytes.Select((value, place) => place == at ? (byte)(value ^ 1) : value)];
}
