using System.Collections.Concurrent;
using Twin.Host.Parsing;

namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// The bus on someone else's broker. It connects again for as long as it takes, and puts back what the broker has lost.
/// </summary>
/// <param name="restores">Whether a retained topic that this node once published is still this node's to restore.</param>
internal sealed partial class OutsideBus(
    BrokerAddress address, string node, Func<string, bool> restores, IHostApplicationLifetime host, ILogger<OutsideBus> log)
    : Bus(node, log), IHostedService, IDisposable
{
    private const string NotYet = "not connected yet";

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(2);

    private readonly string clientId = $"twin-{node}-{Random.Shared.Next():x8}";
    private readonly ConcurrentDictionary<string, uint> identifiers = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Publisher publisher = new();
    private Task running = Task.CompletedTask;
    private volatile BrokerLink? link;
    private volatile string? away = NotYet;
    private uint lastIdentifier;

    public override string? Trouble => (away ?? publisher.Refusal) is { } why ? $"the broker at {address}: {why}" : null;

    public override Task Ready => ready.Task;

    public override async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping.Token);
        await publisher.PublishAsync(messages, either.Token);
    }

    public Task StartAsync(CancellationToken cancellationToken)
    {
        // By then every part has subscribed, so `online` means that commands are heard.
        host.ApplicationStarted.Register(() => running = Task.Run(() => RunAsync(stopping.Token), CancellationToken.None));
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        // A clean DISCONNECT cancels the last will.
        if (away is null)
        {
            await this.PublishAsync(Offline, cancellationToken).WaitAsync(Grace + LongestPause, cancellationToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await stopping.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => stopping.Cancel();

    protected override async Task BeginAsync(Subscription subscription)
    {
        try
        {
            await (link is { } open ? SubscribeAsync(open, subscription.Filter, stopping.Token) : Task.CompletedTask);
        }
        catch (BrokerException problem)
        {
            // If the connection went, the next one subscribes to everything.
            LogAway(address, problem.Message);
        }
    }

    protected override void Ended(Subscription subscription)
    {
        if (!Subscriptions.Any(other => other.Filter == subscription.Filter))
        {
            _ = link?.UnsubscribeAsync(subscription.Filter);
        }
    }

    private async Task RunAsync(CancellationToken stop)
    {
        for (var pause = FirstPause; ; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            try
            {
                await using var open = await BrokerLink.OpenAsync(address, clientId, Offline, HearAsync, stop);
                await ServeAsync(open, stop);
                pause = FirstPause;
                Report("the connection was lost");
            }
            catch (BrokerException problem) when (problem.Lasting && !ready.Task.IsCompleted)
            {
                ready.SetException(new InputException($"--broker {address}: {problem.Message}", problem));
                return;
            }
            catch (Exception problem) when (!stop.IsCancellationRequested)
            {
                Report(problem.Message);
            }
            finally
            {
                link = null;
            }

            await Task.Delay(pause, stop);
        }
    }

    /// <summary>Returns when the connection is lost.</summary>
    private async Task ServeAsync(BrokerLink open, CancellationToken stop)
    {
        link = open;
        foreach (var filter in Subscriptions.Select(subscription => subscription.Filter).Distinct())
        {
            await SubscribeAsync(open, filter, stop);
        }

        await open.PublishAsync(Online, stop);
        if (away != NotYet)
        {
            LogBack(address);
        }

        away = null;
        if (!ready.TrySetResult())
        {
            await Task.WhenAny(open.Lost, Task.Delay(Grace, stop));
        }

        publisher.Use(open);
        await publisher.RestoreAsync(open, restores, stop);
        await open.Lost.WaitAsync(stop);
    }

    private Task SubscribeAsync(BrokerLink open, string filter, CancellationToken stop)
    {
        // A sample that was retained is old news, and would bring a silent unit online.
        var retained = UnitTopic.Of(filter)?.Leaf != UnitTopic.Telemetry;
        return open.SubscribeAsync(
            filter, identifiers.GetOrAdd(filter, _ => Interlocked.Increment(ref lastIdentifier)), retained, stop);
    }

    /// <summary>A broker may send a copy for each filter that matches; the identifiers say whose copy this is.</summary>
    private async ValueTask HearAsync(BusMessage message, IReadOnlyList<uint> matched)
    {
        foreach (var subscription in Subscriptions)
        {
            if (matched.Count > 0
                ? matched.Contains(identifiers.GetValueOrDefault(subscription.Filter))
                : subscription.Matches(message.Topic))
            {
                await DeliverAsync(subscription, message);
            }
        }
    }

    private void Report(string why)
    {
        if (away is null or NotYet)
        {
            LogAway(address, why);
        }

        away = why;
    }

    [LoggerMessage(LogLevel.Warning,
        "The broker at {Address} is away ({Reason}); trying again until it is there, and events wait for it")]
    private partial void LogAway(BrokerAddress address, string reason);

    [LoggerMessage(LogLevel.Information, "The broker at {Address} is back")]
    private partial void LogBack(BrokerAddress address);
}
