namespace VdeSat.Campaign.Tests;

public sealed class CampaignTests
{
    [SkippableFact]
    public void An_episode_passes_and_its_seed_repeats_it_to_the_last_burst()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The campaign puts its faults under SQLite on Linux only.");

        Outcome first = Episode.Run(seed: 1);

        Assert.True(first.Failure is null, $"{first}");
        Assert.InRange(first.Faults, 30, long.MaxValue);
        Assert.Equal(first.Digest, Episode.Run(seed: 1).Digest);
    }
}
