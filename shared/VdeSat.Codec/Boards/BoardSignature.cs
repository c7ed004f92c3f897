#if NET
using System;
using System.Security.Cryptography;

namespace VdeSat.Codec;

/// <summary>A board's signature: ECDSA on P-256 with SHA-256 over messages 1 to 4, r in message 5 and s in 6 (Annex 4 §4.15, D7).</summary>
public static class BoardSignature
{
    private const int HalfLength = 32;

    /// <summary>Signs a board in place. Any later change to it voids the signature.</summary>
    public static void Sign(BulletinBoard board, ECDsa privateKey)
    {
        if (privateKey.KeySize != 8 * HalfLength)
        {
            throw new ArgumentException("A bulletin board is signed with a P-256 key.", nameof(privateKey));
        }

        byte[] signature = privateKey.SignData(board.Bytes, 0, BulletinBoard.SignedLength, HashAlgorithmName.SHA256);
        signature.AsSpan(0, HalfLength).CopyTo(Half(board, 0));
        signature.AsSpan(HalfLength).CopyTo(Half(board, 1));
    }

    /// <summary>Whether the holder of a key signed the board as it stands.</summary>
    public static bool Verify(BulletinBoard board, ECDsa publicKey)
    {
        byte[] signature = [.. Half(board, 0), .. Half(board, 1)];
        return publicKey.VerifyData(board.Bytes, 0, BulletinBoard.SignedLength, signature, HashAlgorithmName.SHA256);
    }

    /// <summary>Whether the board bears any signature, good or bad.</summary>
    public static bool IsPresent(BulletinBoard board) => Half(board, 0).ContainsAnyExcept((byte)0);

    private static Span<byte> Half(BulletinBoard board, int half) =>
        board.Bytes.AsSpan(BulletinBoard.FragmentOffset(4 + half) + 1, HalfLength);
}
#endif
