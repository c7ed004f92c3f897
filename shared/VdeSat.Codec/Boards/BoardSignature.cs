#if NET
using System;
using System.Collections.Generic;
using System.Linq;
using System.Security.Cryptography;

namespace VdeSat.Codec;

/// <summary>A board's signature: ECDSA on P-256 with SHA-256 over messages 1 to 4, r in message 5 and s in 6 (Annex 4 §4.15, D7).</summary>
public static class BoardSignature
{
    private const int HalfLength = 32;
    private const int SignedMessages = 4;
    private const byte PaddingByte = 34;

    /// <summary>Signs a board in place. Any later change to it voids the signature.</summary>
    public static void Sign(BulletinBoard board, ECDsa privateKey) => Sign(board, privateKey, SignatureCoverage.Messages);

    /// <summary>Signs a board in place, under any reading of what is signed.</summary>
    public static void Sign(BulletinBoard board, ECDsa privateKey, SignatureCoverage coverage)
    {
        if (privateKey.KeySize != 8 * HalfLength)
        {
            throw new ArgumentException("A bulletin board is signed with a P-256 key.", nameof(privateKey));
        }

        byte[] signature = privateKey.SignData(CoveredBytes(board, coverage), HashAlgorithmName.SHA256);
        signature.AsSpan(0, HalfLength).CopyTo(Half(board, 0));
        signature.AsSpan(HalfLength).CopyTo(Half(board, 1));
    }

    /// <summary>Whether the holder of a key signed the board as it stands.</summary>
    public static bool Verify(BulletinBoard board, ECDsa publicKey) => Verify(board, publicKey, SignatureCoverage.Messages);

    /// <summary>Whether the holder of a key signed the board, under any reading of what is signed.</summary>
    public static bool Verify(BulletinBoard board, ECDsa publicKey, SignatureCoverage coverage)
    {
        byte[] signature = [.. Half(board, 0), .. Half(board, 1)];
        return publicKey.VerifyData(CoveredBytes(board, coverage), signature, HashAlgorithmName.SHA256);
    }

    /// <summary>Whether the board bears any signature, good or bad.</summary>
    public static bool IsPresent(BulletinBoard board) => Half(board, 0).ContainsAnyExcept((byte)0);

    /// <summary>The bytes of which the signature is made.</summary>
    public static byte[] CoveredBytes(BulletinBoard board, SignatureCoverage coverage)
    {
        int burstBytes = Waveform.For(LinkId.DownlinkSignalling).PayloadBytes;
        var covered = new List<byte>();
        for (int fragment = 0; fragment < SignedMessages; fragment++)
        {
            ReadOnlySpan<byte> message = board.Bytes.AsSpan(BulletinBoard.FragmentOffset(fragment), BulletinBoard.FragmentLength(fragment));
            covered.AddRange(coverage == SignatureCoverage.Fields ? message[1..] : message);
            if (coverage is SignatureCoverage.ZeroPaddedBursts or SignatureCoverage.PaddedBursts)
            {
                byte padding = coverage == SignatureCoverage.PaddedBursts ? PaddingByte : (byte)0;
                covered.AddRange(Enumerable.Repeat(padding, burstBytes - message.Length));
            }
        }

        if (coverage == SignatureCoverage.WholeBoard)
        {
            byte[] blank = new byte[HalfLength];
            covered.AddRange([(byte)MessageType.BoardSignatureR, .. blank, (byte)MessageType.BoardSignatureS, .. blank]);
        }

        return [.. covered];
    }

    private static Span<byte> Half(BulletinBoard board, int half) =>
        board.Bytes.AsSpan(BulletinBoard.FragmentOffset(4 + half) + 1, HalfLength);
}
#endif
