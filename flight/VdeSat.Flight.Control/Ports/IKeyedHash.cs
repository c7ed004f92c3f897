namespace VdeSat.Flight.Control;

/// <summary>HMAC-SHA-256.</summary>
public interface IKeyedHash
{
    /// <summary>The 32 bytes of the hash.</summary>
    byte[] Compute(byte[] key, byte[] data);
}
