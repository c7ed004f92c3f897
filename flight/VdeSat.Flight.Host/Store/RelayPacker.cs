using VdeSat.Codec;
using VdeSat.Feeder;

namespace VdeSat.Flight.Host.Store;

/// <summary>
/// Puts one ship's file in the form that the other ship reads, by what that ship has itself sent since the payload started. The
/// gateway has the whole directory, and takes the file back if the guess is wrong.
/// </summary>
internal sealed class RelayPacker(TerminalProfile unknownShips)
{
    private const int MostShips = 65_536;

    private readonly Dictionary<StationId, TerminalProfile> _heard = [];

    public void Learn(StationId ship, SessionContent sent)
    {
        if (sent.Sender is { } profile && (_heard.Count < MostShips || _heard.ContainsKey(ship)))
        {
            _heard[ship] = profile;
        }
    }

    /// <summary>The bytes to send on. Only a datagram is repacked.</summary>
    public (byte[] Bytes, RelayForm Form) Pack(byte[] received, SessionContent content, StationId destination)
    {
        if (content.Items is not [{ Datagram: { } file } item])
        {
            return (received, RelayForm.AsReceived);
        }

        return _heard.GetValueOrDefault(destination, unknownShips) switch
        {
            TerminalProfile.Current => (Segments.Pack(item.Bytes, file.TransactionId), RelayForm.DatagramInSegments),
            TerminalProfile.OtherMaker => (Segments.Pack(file.Content, file.TransactionId), RelayForm.Segments),
            _ => (item.Bytes, RelayForm.Datagram),
        };
    }
}
