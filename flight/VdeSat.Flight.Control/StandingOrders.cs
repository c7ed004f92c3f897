using System;
using VdeSat.Codec;

namespace VdeSat.Flight.Control;

/// <summary>What the supervisor must still know after a restart, and the rule for what it may believe then.</summary>
/// <remarks>
/// An order of silence takes effect even if it cannot be stored, so a store that says "not silenced" is not proof. It is believed if
/// the last run ended with a clean stop, or if the retained word, which follows every order at once, agrees.
/// </remarks>
internal sealed class StandingOrders(IControlStore store, IRetainedWord retained)
{
    // This many restarts that follow no clean stop, within this time, lead to safe mode.
    private const int MostRestarts = 5;
    private const int RestartWindowSlots = 10 * Slot.PerFrame;

    private const int FixedWords = 7;

    // The retained word: these bits, and the cause of safe mode above them.
    private const int ValidBit = 1;
    private const int SilencedBit = 2;
    private const int DoubtBit = 4;
    private const int CauseShift = 3;

    // The slots of the latest such restarts, newest first.
    private readonly long[] _restarts = new long[MostRestarts];
    private bool _isRunning;

    public bool IsSilenced { get; set; }

    /// <summary>The ID of the last order of silence that was not time-tagged.</summary>
    public long SilenceId { get; set; }

    public bool IsInDoubt { get; set; }

    public SafeCause SafeCause { get; set; }

    public long GroundTimeoutSlots { get; set; }

    public long GroundHeardAt { get; set; }

    public bool WasStoppedCleanly { get; private set; }

    public void Start(long now, StoreFinding finding, bool wasSilenced)
    {
        bool isReadable = Load() || store.Read(Records.Orders) is null;
        int word = finding == StoreFinding.New ? ValidBit : retained.Read();
        WasStoppedCleanly = !_isRunning && finding != StoreFinding.TornEnd;
        bool isSure = isReadable && finding != StoreFinding.Damaged && (WasStoppedCleanly || (word & ValidBit) != 0);

        IsSilenced |= wasSilenced || (word & SilencedBit) != 0;
        IsInDoubt = !IsSilenced && (IsInDoubt || !isSure || (word & DoubtBit) != 0);
        if (SafeCause == SafeCause.None)
        {
            SafeCause = (SafeCause)(word >> CauseShift);
        }

        if (_isRunning && CountRestart(now) && SafeCause == SafeCause.None)
        {
            SafeCause = SafeCause.Restarts;
        }

        _isRunning = true;
        Save();
    }

    public void Stop()
    {
        _isRunning = false;
        Save();
    }

    public void ForgetRestarts() => Array.Clear(_restarts, 0, MostRestarts);

    public void Save()
    {
        Retain(SafeCause);
        long[] words = new long[FixedWords + MostRestarts];
        words[0] = IsSilenced ? 1 : 0;
        words[1] = SilenceId;
        words[2] = IsInDoubt ? 1 : 0;
        words[3] = (int)SafeCause;
        words[4] = _isRunning ? 1 : 0;
        words[5] = GroundTimeoutSlots;
        words[6] = GroundHeardAt;
        Array.Copy(_restarts, 0, words, FixedWords, MostRestarts);
        Records.Save(store, Records.Orders, words);
    }

    public void Retain(SafeCause cause) =>
        retained.Write(ValidBit | (IsSilenced ? SilencedBit : 0) | (IsInDoubt ? DoubtBit : 0) | ((int)cause << CauseShift));

    private bool Load()
    {
        if (Records.Load(store, Records.Orders, FixedWords + MostRestarts) is not { } words)
        {
            return false;
        }

        IsSilenced = words[0] != 0;
        SilenceId = words[1];
        IsInDoubt = words[2] != 0;
        SafeCause = (SafeCause)(int)words[3];
        _isRunning = words[4] != 0;
        GroundTimeoutSlots = words[5];
        GroundHeardAt = words[6];
        Array.Copy(words, FixedWords, _restarts, 0, MostRestarts);
        return true;
    }

    /// <summary>Notes a restart, and says whether there have now been too many.</summary>
    private bool CountRestart(long now)
    {
        for (int index = MostRestarts - 1; index > 0; index--)
        {
            _restarts[index] = _restarts[index - 1];
        }

        _restarts[0] = now;
        long oldest = _restarts[MostRestarts - 1];
        return oldest != 0 && oldest <= now && now - oldest < RestartWindowSlots;
    }
}
