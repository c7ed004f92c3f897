namespace VdeSat.Gateway.Satellites;

/// <summary>A piece of the report that a satellite is part way through sending, so that the next contact can go on from there.</summary>
internal sealed class ReportPiece
{
    public int SatelliteId { get; set; }

    public int Offset { get; set; }

    public required byte[] Protobuf { get; set; }
}
