using VdeSat.Codec;

namespace VdeSat.Campaign.Tests.Surroundings;

/// <summary>A fault that lasts for a while. It is counted when it first hits something.</summary>
internal sealed class Spell(World world, Fault fault, string where)
{
    private Slot _until;
    private double _share;
    private bool _hasHit;

    public bool IsOn => world.Now < _until;

    /// <param name="until">Its end.</param>
    /// <param name="share">The part of what passes that it hits.</param>
    public void Begin(Slot until, double share = 1) => (_until, _share, _hasHit) = (until, share, false);

    public bool Hits()
    {
        if (!IsOn || !world.Chance(_share))
        {
            return false;
        }

        if (!_hasHit)
        {
            _hasHit = true;
            world.Strike(fault, $"{where}, for {(_until - world.Now) * Slot.Seconds:F0} s more");
        }

        return true;
    }
}
