namespace VdeSat.Feeder;

/// <summary>What stands behind the payload's end of the feeder link.</summary>
public interface IFeederPayload
{
    /// <summary>Carries out an authentic, fresh command, and adds its result to the reports.</summary>
    void Execute(Command command);

    /// <summary>The first report with a higher number that is safely stored, if there is one.</summary>
    Report? ReportAfter(ulong number);

    /// <summary>The ground has stored the reports up to this number.</summary>
    void Forget(ulong number);

    /// <summary>A report to send at once and only once, whether or not it is stored.</summary>
    Report? TakeLiveReport() => null;

    void SessionOpened();

    /// <summary>The ground has opened a session under the next key, and so has it.</summary>
    void NextKeyUsed()
    {
    }

    /// <summary>A frame was refused: <see cref="EventCode.FrameForged"/> or <see cref="EventCode.FrameReplayed"/>.</summary>
    void Refused(EventCode why);
}
