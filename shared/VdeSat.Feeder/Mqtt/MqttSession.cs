using System.Buffers;
using System.Collections.Concurrent;
using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;

namespace VdeSat.Feeder;

/// <summary>
/// A connection to a broker that mends itself. It uses QoS 0 and a clean session, because the broker is never the store, and its
/// queues are bounded: what does not fit is dropped, and the ends repeat it.
/// </summary>
public sealed class MqttSession : IFeederTransport, IAsyncDisposable
{
    private const int QueueBytes = 8 * 1024 * 1024;
    private const int ArrivalOverheadBytes = 256;

    // Fewer frames than a payload reads in one step. Junk up to this is still queued, so that it is reported.
    private const int BacklogBytes = 64 * ArrivalOverheadBytes;

    // TCP, TLS, the login and the subscription take five round trips, and a chain of certificates 5 s more at 9.6 kbit/s.
    private static readonly TimeSpan LoginPatience = TimeSpan.FromSeconds(45);

    private readonly MqttSessionOptions _options;
    private readonly MqttClientOptions _clientOptions;
    private readonly ConcurrentQueue<Arrival> _arrivals = new();
    private readonly Channel<Arrival> _departures = Channel.CreateUnbounded<Arrival>();
    private readonly CancellationTokenSource _stopping = new();
    private readonly TaskCompletionSource _connected = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task _running;
    private volatile IMqttClient? _client;
    private volatile int _connection;
    private volatile string? _problem;
    private int _arrivedBytes;
    private int _departingBytes;

    /// <summary>Starts connecting in the background.</summary>
    public MqttSession(MqttSessionOptions options)
    {
        _options = options;
        _clientOptions = options.ToClientOptions();
        _running = Task.Run(RunAsync);
    }

    public int Connection => _connection;

    public bool HasArrivals => Volatile.Read(ref _arrivedBytes) > 0;

    /// <summary>Why there is no connection, once an attempt has failed.</summary>
    public string? Problem => _problem;

    /// <summary>Starts a session and waits until it has subscribed.</summary>
    public static async Task<MqttSession> ConnectAsync(MqttSessionOptions options, CancellationToken cancellation = default)
    {
        var session = new MqttSession(options);
        try
        {
            await session._connected.Task.WaitAsync(TimeSpan.FromMinutes(1), cancellation).ConfigureAwait(false);
            return session;
        }
        catch (Exception e) when (e is TimeoutException or OperationCanceledException)
        {
            await session.DisposeAsync().ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            throw new IOException($"{options.Broker}: {session.Problem ?? "no answer"}", e);
        }
    }

    public void Publish(string topic, byte[] message)
    {
        if (_client is not { } client)
        {
            return;
        }

        if (_options.Lockstep is { } lockstep)
        {
            lockstep.Carry(topic, () => client.PublishBinaryAsync(topic, message).GetAwaiter().GetResult());
        }
        else if (Reserve(ref _departingBytes, message.Length))
        {
            _departures.Writer.TryWrite(new Arrival(topic, message));
        }
    }

    public bool TryTake(out Arrival arrival)
    {
        if (!_arrivals.TryDequeue(out arrival))
        {
            return false;
        }

        Interlocked.Add(ref _arrivedBytes, -(arrival.Message.Length + arrival.Topic.Length + ArrivalOverheadBytes));
        return true;
    }

    public async ValueTask DisposeAsync()
    {
        if (!_stopping.IsCancellationRequested)
        {
            await _stopping.CancelAsync().ConfigureAwait(false);
            await _running.ConfigureAwait(false);
            _stopping.Dispose();
        }
    }

    private static bool Reserve(ref int queuedBytes, long bytes)
    {
        if (Volatile.Read(ref queuedBytes) + bytes > QueueBytes)
        {
            return false;
        }

        Interlocked.Add(ref queuedBytes, (int)bytes + ArrivalOverheadBytes);
        return true;
    }

    private async Task RunAsync()
    {
        int failures = 0;
        for (int attempt = 1; !_stopping.IsCancellationRequested; attempt++)
        {
            try
            {
                await ServeAsync(attempt).ConfigureAwait(false);
            }
            catch (Exception e) when (e is not OutOfMemoryException)
            {
                // Sockets, TLS and the MQTT parser throw many types, and each means the same: connect again.
                failures = _problem is null ? 0 : failures + 1;
                string problem = e is OperationCanceledException ? "the connection was lost" : e.GetBaseException().Message;
                if (problem != _problem && !_stopping.IsCancellationRequested)
                {
                    _problem = problem;
                    _options.Log?.Invoke($"No feeder link to {_options.Broker}: {problem.TrimEnd('.')}. Trying again.");
                }
            }

            int pauseMs = Math.Min(50 << Math.Min(failures, 6), 2000);
            await Task.Delay(pauseMs, _stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task ServeAsync(int attempt)
    {
        using IMqttClient client = new MqttClientFactory().CreateMqttClient(new LimitedAdapters(_options.Broker));
        using var alive = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token);
        client.ApplicationMessageReceivedAsync += Queue;
        client.DisconnectedAsync += _ => alive.CancelAsync();
        await LogInAsync(client).ConfigureAwait(false);
        while (_departures.Reader.TryRead(out Arrival stale))
        {
            // Its session ended with the last connection, and it would only hold up the next.
            Interlocked.Add(ref _departingBytes, -(stale.Message.Length + ArrivalOverheadBytes));
        }

        _options.Lockstep?.Subscribed(_options.Subscription);
        (_client, _problem, _connection) = (client, null, attempt);
        _connected.TrySetResult();
        _options.Log?.Invoke($"Connected to the broker at {_options.Broker}.");
        _options.Wake?.Invoke();
        try
        {
            await foreach (Arrival departure in _departures.Reader.ReadAllAsync(alive.Token).ConfigureAwait(false))
            {
                Interlocked.Add(ref _departingBytes, -(departure.Message.Length + ArrivalOverheadBytes));
                await client.PublishBinaryAsync(departure.Topic, departure.Message, cancellationToken: alive.Token).ConfigureAwait(false);
            }
        }
        finally
        {
            (_client, _connection) = (null, 0);
            _options.Lockstep?.Unsubscribed(_options.Subscription);
            _options.Wake?.Invoke();
        }
    }

    private async Task LogInAsync(IMqttClient client)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token);
        patience.CancelAfter(LoginPatience);
        MqttClientConnectResult connected = await client.ConnectAsync(_clientOptions, patience.Token).ConfigureAwait(false);
        if (connected.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new IOException($"the broker refused {_options.User ?? "an anonymous login"} ({connected.ResultCode})");
        }

        MqttClientSubscribeResult subscribed =
            await client.SubscribeAsync(_options.Subscription, cancellationToken: patience.Token).ConfigureAwait(false);
        if (subscribed.Items.Any(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2))
        {
            throw new IOException($"the broker does not let {_options.User} read {_options.Subscription}");
        }
    }

    private Task Queue(MqttApplicationMessageReceivedEventArgs received)
    {
        MqttApplicationMessage message = received.ApplicationMessage;
        var arrival = new Arrival(message.Topic ?? "", message.Payload.ToArray());
        bool isShed = Volatile.Read(ref _arrivedBytes) > BacklogBytes && _options.IsAuthentic?.Invoke(arrival) == false;
        if (!isShed && Reserve(ref _arrivedBytes, arrival.Message.Length + arrival.Topic.Length))
        {
            _arrivals.Enqueue(arrival);
        }

        _options.Lockstep?.Arrived();
        _options.Wake?.Invoke();
        return Task.CompletedTask;
    }

    private sealed class LimitedAdapters(BrokerAddress broker) : IMqttClientAdapterFactory
    {
        public IMqttChannelAdapter CreateClientAdapter(MqttClientOptions options, MqttPacketInspector packetInspector, IMqttNetLogger logger)
        {
            var writer = new MqttBufferWriter(options.WriterBufferSize, options.WriterBufferSizeMax);
            var formatter = new MqttPacketFormatterAdapter(options.ProtocolVersion, writer);
            var channel = new LimitedChannel(new BrokerChannel(broker, options.ChannelOptions));
            return new MqttChannelAdapter(channel, formatter, logger) { AllowPacketFragmentation = false };
        }
    }
}
