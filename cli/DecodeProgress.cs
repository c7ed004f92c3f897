using System.Diagnostics;

namespace VdeSat.Cli;

/// <summary>
/// Progress in whole lines on standard error. A bar would be torn by the bursts that are printed meanwhile, and a pipe has no
/// length to draw one against.
/// </summary>
internal sealed class DecodeProgress(double sampleRateHz, long? sampleCount)
{
    // A recording this long counts as long on any machine; a shorter one only if it is slow.
    private const double LongS = 30;
    private const double PatienceS = 3;

    private readonly Stopwatch _sinceShown = Stopwatch.StartNew();
    private long _tenthsShown;

    public void Show(long samples)
    {
        double seconds = samples / sampleRateHz;
        long tenths = sampleCount > 0 ? 10 * samples / sampleCount.Value : 0;
        double waitedS = _sinceShown.Elapsed.TotalSeconds;
        if (waitedS > 10 * PatienceS || (tenths > _tenthsShown && tenths < 10 && (waitedS > PatienceS || sampleCount / sampleRateHz >= LongS)))
        {
            Console.Error.WriteLine(sampleCount > 0
                ? $"decoding: {100 * samples / sampleCount}% ({seconds:0.#} of {sampleCount / sampleRateHz:0.#} s)"
                : $"decoding: {seconds:0} s so far");
            _tenthsShown = tenths;
            _sinceShown.Restart();
        }
    }
}
