using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>A radio from its opening until it is lost, with a thread each to read, decode and transmit.</summary>
internal sealed class RadioSession(DriverState state, IRadio radio, SlotReceiver receiver)
{
    private const int IdleMs = 5;

    private volatile Exception? _failure;

    public TransmitPath? Transmit { get; } = radio.Transmitter is null ? null : new TransmitPath(state, radio.Transmitter);

    public ReceivePath? Receive { get; } = radio.Receiver is null ? null : new ReceivePath(state, radio.Receiver, receiver);

    public bool IsLocked => Transmit?.Clock.IsLocked != false && Receive?.Clock.IsLocked != false;

    public long LeadNs => TransmitLead.Ns(radio.Transmitter);

    /// <summary>Runs until cancelled, or returns what stopped one of the threads.</summary>
    public Exception? Run(CancellationToken token)
    {
        var threads = new List<Thread>();
        if (Transmit is TransmitPath transmit)
        {
            threads.Add(Start("transmit", transmit.Pump, token));
        }

        if (Receive is ReceivePath receive)
        {
            threads.Add(Start("decode", receive.Decode, token));
            threads.Add(Start("receive", receive.Read, token));
        }

        threads.ForEach(thread => thread.Join());
        return _failure;
    }

    private Thread Start(string name, Func<bool> work, CancellationToken token)
    {
        var thread = new Thread(() =>
        {
            try
            {
                while (_failure is null && !token.IsCancellationRequested)
                {
                    if (!work())
                    {
                        Thread.Sleep(IdleMs);
                    }
                }
            }
            catch (Exception e)
            {
                _failure ??= e;
            }
        });
        (thread.Name, thread.IsBackground) = (name, true);
        thread.Start();
        return thread;
    }
}
