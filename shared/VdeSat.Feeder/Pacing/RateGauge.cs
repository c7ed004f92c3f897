namespace VdeSat.Feeder;

/// <summary>A steady figure for a link's rate, to plan with. It outlives a session.</summary>
internal sealed class RateGauge
{
    // One late receipt may come from a busy computer, and only several from a slow link.
    private const int WaitsThatShowTheRate = 4;
    private const int Smoothing = 4;

    private int _waitsInARow;

    /// <summary>0 as long as the link has never been what held the sender back.</summary>
    public long BytesPerSecond { get; set; }

    /// <summary>Takes a rate that the link has reached. Only if the link was busy is that also the most that it can do.</summary>
    public void Note(long bytesPerSecond, bool wasBusy)
    {
        if (!wasBusy)
        {
            _waitsInARow = 0;
        }
        else if (_waitsInARow < WaitsThatShowTheRate)
        {
            _waitsInARow++;
        }

        if (_waitsInARow < WaitsThatShowTheRate)
        {
            if (BytesPerSecond != 0 && bytesPerSecond > BytesPerSecond)
            {
                BytesPerSecond = bytesPerSecond;
            }
        }
        else if (BytesPerSecond == 0 || BytesPerSecond > 2 * bytesPerSecond)
        {
            BytesPerSecond = bytesPerSecond;
        }
        else
        {
            BytesPerSecond += (bytesPerSecond - BytesPerSecond) / Smoothing;
        }
    }
}
