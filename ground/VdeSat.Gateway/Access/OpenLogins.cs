using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Gateway.Access;

/// <summary>The requests and sessions that are under way, so that each can be cut off once its user may no longer have it.</summary>
internal sealed class OpenLogins
{
    private readonly ConcurrentDictionary<OpenLogin, bool> _open = new();

    /// <summary>Watches a login until the result is disposed.</summary>
    public OpenLogin Watch(Func<bool> holds, Action cutOff)
    {
        var login = new OpenLogin(holds, cutOff, ended => _open.TryRemove(ended, out _));
        _open[login] = true;
        return login;
    }

    public void CutOffLapsed()
    {
        foreach (OpenLogin login in _open.Keys.Where(login => !login.Holds()))
        {
            login.CutOff();
        }
    }

    /// <summary>Follows what is changed through other gateways on the database.</summary>
    public Task RunAsync(ILogger log, CancellationToken stop) => Chore.RepeatAsync(
        "Checking logins",
        _ =>
        {
            CutOffLapsed();
            return Task.FromResult(false);
        },
        log,
        stop);
}

internal sealed class OpenLogin(Func<bool> holds, Action cutOff, Action<OpenLogin> forget) : IDisposable
{
    private readonly Lock _gate = new();
    private bool _hasEnded;

    /// <summary>Whether its credentials are still good. While the database cannot say, nothing can be done with them anyway.</summary>
    public bool Holds()
    {
        try
        {
            return holds();
        }
        catch (RefusedException)
        {
            return true;
        }
    }

    public void CutOff()
    {
        // The web server reuses a request's context, so one that has ended must never be aborted.
        lock (_gate)
        {
            if (!_hasEnded)
            {
                cutOff();
            }
        }

        Dispose();
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _hasEnded = true;
        }

        forget(this);
    }
}
