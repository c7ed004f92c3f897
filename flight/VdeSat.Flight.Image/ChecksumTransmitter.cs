using VdeSat.Codec;

namespace VdeSat.Flight.Image;

/// <summary>
/// Stands in for a board's transmitter. It keeps one CRC-32 over each burst's slot, carrier, link, Doppler shift and payload, and
/// over the chips of each Link 32 burst; then the ship hears the burst.
/// </summary>
internal sealed class ChecksumTransmitter(ScriptedShip ship) : IBurstSink
{
    private readonly BurstEncoder _encoder = new(Waveform.For(LinkId.DownlinkSignalling));
    private readonly byte[] _buffer = new byte[256];

    public int Checksum { get; private set; } = Crc.Initial32;

    public void Send(OutgoingBurst burst, byte[] payload)
    {
        Wire.Write32(_buffer, 0, burst.Slot.Frame);
        Wire.Write16(_buffer, 4, burst.Slot.InFrame);
        Wire.Write32(_buffer, 6, burst.CarrierHz);
        Wire.Write16(_buffer, 10, burst.Link.Value);
        Wire.Write16(_buffer, 12, (int)burst.ShiftHz & 0xFFFF);
        Add(_buffer, 14);
        Add(payload, burst.Length);
        if (burst.Link == _encoder.Waveform.Link)
        {
            _encoder.Encode(payload, 0, burst.Length, GoldCode.Ss0);
            for (int count = _encoder.ReadChips(_buffer); count > 0; count = _encoder.ReadChips(_buffer))
            {
                Add(_buffer, count);
            }
        }

        ship.Hear(burst, payload);
    }

    private void Add(byte[] bytes, int count) => Checksum = Crc.Update32(Checksum, bytes, 0, count);
}
