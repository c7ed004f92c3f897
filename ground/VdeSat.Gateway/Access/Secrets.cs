using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Identity;

namespace VdeSat.Gateway.Access;

/// <summary>Makes tokens, and the hashes that stand for tokens and passwords in the database.</summary>
internal static class Secrets
{
    public const string TokenPrefix = "vds_";

    // PBKDF2 with a salt, in a form that names its own version and cost.
    private static readonly PasswordHasher<string> Hasher = new();
    private static readonly Lazy<string> NobodysHash = new(() => HashPassword(NewToken()));

    public static string NewToken() => TokenPrefix + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    /// <summary>A token is 256 random bits, so a quick hash is as safe as a slow one.</summary>
    public static string HashToken(string token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));

    public static string HashPassword(string password) => Hasher.HashPassword("", password);

    /// <summary>Takes as long without a hash as with one, so that the time does not tell which users exist.</summary>
    public static bool PasswordMatches(string? hash, string password) =>
        Hasher.VerifyHashedPassword("", hash ?? NobodysHash.Value, password) != PasswordVerificationResult.Failed;
}
