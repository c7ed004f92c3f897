using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using Xunit.Abstractions;
using Xunit.Sdk;

namespace VdeSat.Modem.Tests;

/// <summary>Runs the tests where there is no SDK, such as on an ARM board or under an emulator.</summary>
internal sealed class Program : Xunit.LongLivedMarshalByRefObject, IMessageSink, ITestFrameworkDiscoveryOptions, ITestFrameworkExecutionOptions
{
    private readonly List<ITestCase> _found = [];
    private readonly TaskCompletionSource _listed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<ITestAssemblyFinished> _finished = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Each argument is part of the names of the tests to run. With none, all run.</summary>
    public static async Task<int> Main(string[] args)
    {
        Console.WriteLine($"{RuntimeInformation.RuntimeIdentifier}, {(AdvSimd.Arm64.IsSupported ? "with" : "without")} NEON");
        var self = new Program();
        using var framework = new XunitTestFramework(self);
        framework.GetDiscoverer(Reflector.Wrap(typeof(Program).Assembly)).Find(includeSourceInformation: false, self, self);
        await self._listed.Task;
        IEnumerable<ITestCase> chosen =
            self._found.Where(test => args.Length == 0 || args.Any(part => test.DisplayName.Contains(part, StringComparison.Ordinal)));
        framework.GetExecutor(typeof(Program).Assembly.GetName()).RunTests([.. chosen], self, self);
        ITestAssemblyFinished run = await self._finished.Task;
        int passed = run.TestsRun - run.TestsFailed - run.TestsSkipped;
        Console.WriteLine($"{passed} passed, {run.TestsFailed} failed, {run.TestsSkipped} skipped");
        return passed > 0 && run.TestsFailed == 0 ? 0 : 1;
    }

    public bool OnMessage(IMessageSinkMessage message)
    {
        switch (message)
        {
            case ITestCaseDiscoveryMessage found:
                _found.Add(found.TestCase);
                break;
            case IDiscoveryCompleteMessage:
                _listed.SetResult();
                break;
            case ITestPassed passed:
                Console.WriteLine($"pass {passed.ExecutionTime,6:F1} s  {passed.Test.DisplayName}");
                break;
            case ITestFailed failed:
                Console.WriteLine($"FAIL {failed.Test.DisplayName}\n{failed.Messages[0]}\n{failed.StackTraces[0]}");
                break;
            case ITestAssemblyFinished finished:
                _finished.SetResult(finished);
                break;
        }

        return true;
    }

    // Every option keeps its default.
    public TValue GetValue<TValue>(string name) => default!;

    public void SetValue<TValue>(string name, TValue value) => throw new NotSupportedException();
}
