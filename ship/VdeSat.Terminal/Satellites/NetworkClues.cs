using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>
/// Works out what a satellite's network can read. Nothing in the standard says so, but the first release can send only a few of the
/// legal values, and our present payload sends one that the first release cannot. Until there is a clue, it is the first release.
/// </summary>
internal sealed class NetworkClues
{
    // The rules of message 10 under the three higher loads, which all our releases share.
    private static readonly (int Interval, int Limit, int Retries)[] LoadedRules = [(24, 30, 5), (48, 10, 4), (96, 3, 3)];
    private static readonly (int Interval, int Limit, int Retries) FirstReleaseRules = (12, 255, 6);
    private static readonly (int Interval, int Limit, int Retries) CurrentRules = (12, LinkRules.CurrentAccessLimit, 6);

    private TerminalProfile? _byAccessRules;
    private bool _hasForeignBoardSize;
    private bool _hasUnsignedBoard;
    private bool _hasForeignSegments;

    public TerminalProfile Profile
    {
        get
        {
            if (_hasForeignBoardSize || (_hasForeignSegments && _byAccessRules != TerminalProfile.Current))
            {
                return TerminalProfile.OtherMaker;
            }

            return _byAccessRules ?? (_hasUnsignedBoard ? TerminalProfile.OtherMaker : TerminalProfile.FirstRelease);
        }
    }

    /// <summary>Whether a container has come from the shore by this satellite, which shows that its gateway reads them.</summary>
    public bool HasSentContainer { get; set; }

    public void NoteAccess(MediaAccessControl access)
    {
        (int, int, int) rules = (access.SelectionInterval, access.AccessLimit, access.Retries);
        if (rules == CurrentRules)
        {
            _byAccessRules = TerminalProfile.Current;
        }
        else if (rules == FirstReleaseRules)
        {
            _byAccessRules = TerminalProfile.FirstRelease;
        }
        else if (LoadedRules.Contains(rules))
        {
            _byAccessRules ??= TerminalProfile.FirstRelease;
        }
        else
        {
            _byAccessRules = TerminalProfile.OtherMaker;
        }
    }

    /// <summary>Our gateways sign every board, and give its size without the padding.</summary>
    public void NoteBoard(BulletinBoard board, bool hasSignatureMessages)
    {
        _hasForeignBoardSize = board.TotalSize != BulletinBoard.Length;
        _hasUnsignedBoard = hasSignatureMessages && !BoardSignature.IsPresent(board);
    }

    /// <summary>Our gateways can send bare segments too, but always from one address.</summary>
    public void NoteSegments(StationId source) => _hasForeignSegments |= source.IsShore && source != StationId.Shore;
}
