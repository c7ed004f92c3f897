using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace VdeSat.Tests.Support;

/// <summary>A real client or server that a test runs, and that ends with the test.</summary>
internal sealed class OutsideProgram : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _output;
    private readonly Task<string> _error;

    public OutsideProgram(string name, params string[] arguments)
    {
        _process = Process.Start(new ProcessStartInfo(Needs.Program(name), arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        (_output, _error) = (_process.StandardOutput.ReadToEndAsync(), _process.StandardError.ReadToEndAsync());
    }

    /// <summary>Runs a program that must succeed, and gives what it printed.</summary>
    public static async Task<string> RunAsync(string name, params string[] arguments)
    {
        using var program = new OutsideProgram(name, arguments);
        await program._process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));
        Assert.True(program._process.ExitCode == 0, $"{name} failed: {await program._error}");
        return await program._output;
    }

    public static int FreePort(ProtocolType protocol = ProtocolType.Tcp)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, protocol == ProtocolType.Tcp ? SocketType.Stream : SocketType.Dgram, protocol);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }
}
