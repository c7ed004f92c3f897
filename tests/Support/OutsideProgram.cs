using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace VdeSat.Tests.Support;

/// <summary>A real client or server that a test runs, and that ends with the test.</summary>
internal sealed class OutsideProgram : IDisposable
{
    private const int FirstPort = 21_000;
    private const int Ports = 11_000;

    private static int _portsTried = Random.Shared.Next(Ports);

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
        program._process.StandardInput.Close();
        await program._process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));
        Assert.True(program._process.ExitCode == 0, $"{name} failed: {await program._error}");
        return await program._output;
    }

    /// <summary>A port below those that the system hands out, so that no connection takes it before its server starts.</summary>
    public static int FreePort(ProtocolType protocol = ProtocolType.Tcp)
    {
        SocketType type = protocol == ProtocolType.Tcp ? SocketType.Stream : SocketType.Dgram;
        while (true)
        {
            int port = FirstPort + (Interlocked.Increment(ref _portsTried) % Ports);
            using var socket = new Socket(AddressFamily.InterNetwork, type, protocol);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException e) when (e.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // The next one may be free.
            }
        }
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }
}
