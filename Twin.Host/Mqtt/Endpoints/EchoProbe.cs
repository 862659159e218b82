using Twin.Actors.Fleets;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Checks that states come back from an outside broker. A broker may grant a subscription and then deliver nothing, as
/// Mosquitto's ACL does. The state topics are the only ones that the service must both write and read, so they need no new right.
/// </summary>
/// <remarks>
/// It listens to one unit, the witness. Waits are counted in polls and not by the clock, so a pause of this process is no alarm.
/// </remarks>
internal sealed partial class EchoProbe(
    IMessageBus bus, IFleet fleet, FleetOptions fleetOptions, MqttFleetPublisher publisher, MqttOptions options,
    ErrorReporter errors, ILogger<EchoProbe> log)
    : BackgroundService
{
    /// <summary>No unit can have this id, so an empty state of it removes nothing.</summary>
    public const string ProbeUnit = "~probe";

    private const string NotHeardYet = "the service has not yet heard its own messages from the broker";

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>How long a new witness's retained state is waited for. The broker may have none.</summary>
    private static readonly TimeSpan RetainedTimeout = TimeSpan.FromMilliseconds(500);

    private readonly TaskCompletionSource firstHeard = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile string? problem = NotHeardYet;
    private volatile bool hasHeard;

    /// <summary>The last empty probe. No other is sent until the broker has answered it.</summary>
    private Task publishing = Task.CompletedTask;

    private string? witness;
    private IDisposable? witnessSubscription;

    /// <summary>
    /// Why the service seems deaf; null when it hears. The embedded broker calls it directly, so it always does.
    /// </summary>
    public string? Problem => IsNeeded ? problem : null;

    public Task WhenFirstHeard => IsNeeded ? firstHeard.Task : Task.CompletedTask;

    /// <summary>How long no state may come before one is asked for. Tests shorten it.</summary>
    public TimeSpan QuietPeriod { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>How long a state has to come back, once the broker has it.</summary>
    public TimeSpan EchoTimeout { get; set; } = TimeSpan.FromSeconds(3);

    private bool IsNeeded => options.OutsideBroker is not null;

    /// <summary>Otherwise silence has a cause that is reported already.</summary>
    private bool CanJudge => bus.UnavailableReason is null && fleet.Status is { IsReady: true, Problem: null };

    /// <summary>It subscribes before the service connects, so a broker that refuses ends the start with its reason.</summary>
    public override Task StartAsync(CancellationToken cancellationToken)
    {
        if (IsNeeded)
        {
            Listen(ProbeUnit);
        }

        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (IsNeeded)
        {
            if (!CanJudge)
            {
                await Task.Delay(PollInterval, stoppingToken);
                continue;
            }

            await ChooseWitnessAsync(stoppingToken);

            // This forgets a new witness's retained state, which may be an earlier run's and so proves nothing.
            hasHeard = false;
            var silence = await ProbeAsync(stoppingToken);
            if (silence is null)
            {
                RecordHearing();
                await WaitForSilenceAsync(stoppingToken);
            }
            else if (CanJudge)
            {
                problem = silence;
                errors.Report(ErrorPlace.BrokerLink, $"Not ready: {silence}");
            }
        }
    }

    /// <returns>Null if a state came, or else what went wrong.</returns>
    private async Task<string?> ProbeAsync(CancellationToken cancellation)
    {
        // A unit that is asked publishes its state, which to other subscribers is just a heartbeat.
        if (await TryAskWitnessAsync() && await WaitForWitnessAsync(cancellation))
        {
            return null;
        }

        if (publishing.IsCompleted)
        {
            publishing = bus.PublishAsync(new BusMessage(Topics.State(ProbeUnit), ReadOnlyMemory<byte>.Empty), cancellation);
            errors.Watch(publishing, ErrorPlace.BrokerLink, "A probe could not be published");
        }

        var isAnswered = await WaitAsync(() => hasHeard || publishing.IsCompleted, QuietPeriod, cancellation);
        if (!isAnswered)
        {
            return "the broker does not take the service's messages";
        }

        var isHeard = await WaitAsync(() => hasHeard, EchoTimeout, cancellation);
        return isHeard
            ? null
            : $"the service does not hear its own messages; the broker must let it read and write {Topics.State(Topics.Any)}";
    }

    private IDisposable Listen(string unit) => bus.Subscribe(Topics.State(unit), _ =>
    {
        hasHeard = true;
        return ValueTask.CompletedTask;
    });

    /// <summary>A unit of this node is best. Until a node that has joined gets some, another node's will do.</summary>
    private async Task ChooseWitnessAsync(CancellationToken cancellation)
    {
        var candidate = publisher.LastUnit ?? fleetOptions.Units.FirstOrDefault()?.Id;
        if (candidate is null || candidate == witness || (witness is not null && fleet.IsResponsibleFor(witness)))
        {
            return;
        }

        await WaitForQueueAsync(cancellation);
        witnessSubscription?.Dispose();
        hasHeard = false;
        witness = candidate;
        witnessSubscription = Listen(candidate);
        await WaitAsync(() => hasHeard, RetainedTimeout, cancellation);
    }

    private async Task<bool> TryAskWitnessAsync()
    {
        try
        {
            if (witness is not null && await fleet.GetStateAsync(witness) is null)
            {
                witness = null;
            }

            return witness is not null;
        }
        catch (FleetUnavailableException)
        {
            // Not an error here: the empty probe does as well.
            return false;
        }
    }

    private async Task<bool> WaitForWitnessAsync(CancellationToken cancellation)
    {
        await WaitForQueueAsync(cancellation);
        return await WaitAsync(() => hasHeard, EchoTimeout, cancellation);
    }

    /// <summary>The witness's state may be behind many others.</summary>
    private async Task WaitForQueueAsync(CancellationToken cancellation) =>
        await Task.WhenAny(publisher.FlushAsync(), Task.Delay(QuietPeriod, cancellation));

    private async Task WaitForSilenceAsync(CancellationToken cancellation)
    {
        do
        {
            hasHeard = false;
            await Task.Delay(QuietPeriod / 2, cancellation);
        }
        while (await WaitAsync(() => hasHeard, QuietPeriod / 2, cancellation));
    }

    private static async Task<bool> WaitAsync(Func<bool> condition, TimeSpan limit, CancellationToken cancellation)
    {
        for (var waited = TimeSpan.Zero; waited < limit && !condition(); waited += PollInterval)
        {
            await Task.Delay(PollInterval, cancellation);
        }

        return condition();
    }

    private void RecordHearing()
    {
        if (problem is not (null or NotHeardYet))
        {
            LogHearing();
        }

        problem = null;
        firstHeard.TrySetResult();
    }

    [LoggerMessage(LogLevel.Information, "The service hears its own messages now")]
    private partial void LogHearing();
}
