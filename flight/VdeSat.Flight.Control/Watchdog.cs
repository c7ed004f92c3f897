namespace VdeSat.Flight.Control;

/// <summary>What the <see cref="Watchdog"/> watches.</summary>
public enum Watched
{
    /// <summary>A call on the flight core.</summary>
    LinkLayer,

    /// <summary>A step of the feeder link.</summary>
    Feeder,

    /// <summary>The wait for the radio's driver to call again.</summary>
    RadioDriver,

    /// <summary>The wait for a stuck transmitter to recover.</summary>
    Transmitter,

    /// <summary>A write to the store.</summary>
    Store,
}

/// <summary>
/// Tells when a piece of work has taken too long. It counts a timer's ticks and reads no clock, so that neither a step of the clock
/// nor a pause of the whole computer looks like a hang. The timer may be another thread: each number has one writer.
/// </summary>
public sealed class Watchdog
{
    private const int Idle = 0;

    // The tick at which each part began its work.
    private readonly int[] _since = new int[(int)Watched.Store + 1];
    private int _ticks = Idle + 1;

    /// <summary>A hang of the thread that runs the payload, which only a restart can end.</summary>
    public SafeCause FatalHang
    {
        get
        {
            if (IsOverdue(Watched.LinkLayer))
            {
                return SafeCause.LinkLayerHang;
            }

            if (IsOverdue(Watched.Feeder))
            {
                return SafeCause.FeederHang;
            }

            return IsOverdue(Watched.RadioDriver) ? SafeCause.RadioHang : SafeCause.None;
        }
    }

    /// <summary>A hang that the payload outlives, and for which it enters safe mode by itself.</summary>
    public SafeCause Hang
    {
        get
        {
            if (IsOverdue(Watched.Store))
            {
                return SafeCause.StoreHang;
            }

            return IsOverdue(Watched.Transmitter) ? SafeCause.RadioHang : SafeCause.None;
        }
    }

    public static int LimitS(Watched part) => part switch
    {
        Watched.RadioDriver => 20,
        Watched.Store => 60,
        Watched.Transmitter => 300,
        _ => 10,
    };

    /// <summary>Call it once a second.</summary>
    public void Tick() => _ticks++;

    public void Begin(Watched part) => _since[(int)part] = _ticks;

    public void End(Watched part) => _since[(int)part] = Idle;

    private bool IsOverdue(Watched part)
    {
        int since = _since[(int)part];
        return since != Idle && _ticks - since > LimitS(part);
    }
}
