using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Tells true interference from the bursts of narrow links, which the receiver for a wider link takes out just the same.</summary>
internal sealed class InterferenceSummary
{
    private readonly HashSet<(int ChipRateHz, int OffsetKHz)> _heard = [];

    public void Note(ReceivedBurst burst) => _heard.Add((Waveform.For(burst.Link).ChipRateHz, (int)Math.Round(burst.FrequencyOffsetHz / 1000)));

    /// <summary>The findings of the receiver whose channel is nearest to the 50 kHz of most satellite links.</summary>
    public List<InterferenceFinding> Of(IEnumerable<BurstReceiver> receivers)
    {
        const double UsualPassbandHz = 25_900;
        BurstReceiver receiver = receivers.MinBy(receiver => Math.Abs(receiver.PassbandHz - UsualPassbandHz))!;
        return [.. receiver.Interference.Where(finding => !IsWanted(finding, receiver.PassbandHz))];
    }

    private bool IsWanted(InterferenceFinding finding, double passbandHz) =>
        finding.Kind == InterferenceKind.Carrier
        && _heard.Any(burst => burst.ChipRateHz < passbandHz && Math.Abs(finding.OffsetHz - (1000 * burst.OffsetKHz)) < burst.ChipRateHz / 2.0);
}
