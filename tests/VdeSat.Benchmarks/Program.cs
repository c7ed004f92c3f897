using BenchmarkDotNet.Running;

// dotnet run --project tests/VdeSat.Benchmarks -c Release -- --filter '*' --inProcess
BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args);
