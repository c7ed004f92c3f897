using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Earlier;
using VdeSat.Files;
using VdeSat.Monitor.Benchmarks;
using VdeSat.Monitor.Reconstructions;

namespace VdeSat.Cli;

/// <summary>The part that measures the earlier editions' waveforms.</summary>
internal sealed partial class SensitivityCommand
{
    private static void Print(FrameSensitivity[] results, bool json)
    {
        if (json)
        {
            Array.ForEach(results, result => Output.Json(new
            {
                Case = Names.Of(result.Case),
                Waveform = result.Waveform.Name,
                Reconstruction = true,
                Cn0Dbhz = Math.Round(result.Rate.Cn0DbHz, 2),
                result.Rate.Sent,
                result.Rate.Lost,
                result.Rate.LostInSync,
                result.LostOneDbHigher,
                result.Rate.Invented,
                Met = result.IsMet,
                Curve = result.Curve.Select(point => new { Cn0Dbhz = Math.Round(point.Cn0DbHz, 2), point.Sent, point.Lost, point.LostInSync }),
            }));
        }
        else if (results.Length > 0)
        {
            string[] headings = ["Case", "Waveform", "C/N0 (dBHz)", "Lost", "With perfect sync", "Lost 1 dB higher", "False", "Target"];
            Output.Table(headings, results.Select(result => new[]
            {
                Names.Of(result.Case),
                result.Waveform.Name,
                $"{result.Rate.Cn0DbHz:0.0}",
                $"{result.Rate.Lost} of {result.Rate.Sent}",
                $"{result.Rate.LostInSync}",
                $"{result.LostOneDbHigher}",
                $"{result.Rate.Invented}",
                result.IsMet ? "met" : "MISSED",
            }));
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, EarlierWaveform[] waveforms, SensitivityCase[] cases)
    {
        SensitivityCase[] signals = [.. cases.Where(name => name != SensitivityCase.Noise).Distinct()];
        if (signals.Except([SensitivityCase.Awgn, SensitivityCase.Fading]).Any())
        {
            return Output.Fail("--case: with --waveform the cases are awgn, fading and noise.");
        }

        (bool json, int seed, double noiseS) = (parsed.GetValue(_json), parsed.GetValue(_seed), ParseSeconds(parsed.GetRequiredValue(_duration)));
        var run = new FrameSensitivityRun(parsed.GetValue(_bursts), seed) { DrawsCurves = !parsed.GetValue(_noCurves), MarginDb = _margin.Read(parsed) };
        string? folder = run.DrawsCurves && signals.Length > 0 ? Directory.CreateDirectory(parsed.GetRequiredValue(_out)).FullName : null;
        await Console.Error.WriteLineAsync($"Each earlier waveform is {EarlierWaveform.Caveat}.");
        FrameSensitivity[] results = await Output.WithProgressAsync("Measuring", progress => Task.Run(() => run.Run(signals, waveforms, progress)));
        Print(results, json);
        if (folder is not null)
        {
            await Console.Error.WriteLineAsync($"Curves: {FramePlots.Save(results, folder)}");
        }

        int invented = 0;
        if (cases.Contains(SensitivityCase.Noise))
        {
            invented = await Task.Run(() => FrameErrorRate.FromNoise(waveforms, noiseS, seed));
            if (json)
            {
                Output.Json(new { Case = "noise", DurationS = noiseS, Invented = invented, Met = invented == 0 });
            }
            else
            {
                Console.WriteLine($"{noiseS:0} s of noise: {invented} bursts reported.");
            }
        }

        return invented == 0 && results.All(result => result.IsMet) ? ExitCode.Done : ExitCode.CheckFailed;
    }
}
