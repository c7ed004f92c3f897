namespace VdeSat.Codec;

/// <summary>The VDE-SAT channels, by their ITU-R M.1084 numbers (Annex 5 Table 61, D13).</summary>
public static class Channels
{
    /// <summary>The lower of the two channels on which ships look for a bulletin board: pair B's default downlink.</summary>
    public const int LowerBoardChannel = 1226;

    /// <summary>The upper of the two channels on which ships look for a bulletin board: pair A's default downlink.</summary>
    public const int UpperBoardChannel = 2226;

    /// <summary>The channel numbers that exist, for messages to an operator.</summary>
    public const string Numbers = "1224, 1284, 1225, 1226, 2224, 2284, 2225, 2226";

    private const int LowerBandHz = 157_187_500;
    private const int UpperBandHz = 161_787_500;
    private const int BandWidthHz = 150_000;

    /// <summary>A channel's centre, or 0 if there is no such channel.</summary>
    public static int CentreHz(int channel)
    {
        int aboveEdgeHz = (channel % 1000) switch
        {
            224 => 25_000,
            284 => 50_000,
            225 => 75_000,
            226 => 125_000,
            _ => 0,
        };
        return aboveEdgeHz == 0 || channel / 1000 is not (1 or 2) ? 0 : BandEdgeHz(channel) + aboveEdgeHz;
    }

    /// <summary>Whether a channel exists and, at a bandwidth, stays inside its 150 kHz band.</summary>
    public static bool Fits(int channel, int bandwidthKhz)
    {
        int aboveEdgeHz = CentreHz(channel) - BandEdgeHz(channel);
        return aboveEdgeHz >= bandwidthKhz * 500 && aboveEdgeHz + (bandwidthKhz * 500) <= BandWidthHz;
    }

    private static int BandEdgeHz(int channel) => channel < 2000 ? LowerBandHz : UpperBandHz;
}
