using System.Diagnostics.CodeAnalysis;
using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Server;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// The embedded broker's retained messages. MQTTnet keeps all but the units' states. Those are put into the
/// <see cref="FleetView"/>, which needs them anyway, and are lent to MQTTnet as JSON only while it handles a SUBSCRIBE that
/// matches them. That saves a kilobyte for each unit, and a search of the whole fleet at each SUBSCRIBE.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Connections release the semaphore as they end, and it holds no handle.")]
internal sealed class RetainedMessages(MqttServer server, FleetView view)
{
    /// <summary>Bounds <see cref="everSubscribed"/>, whatever names clients make up.</summary>
    private const int MaxSubscribedUnits = 10_000;

    /// <summary>
    /// Held while the service publishes a retained message, and while a client's SUBSCRIBE is handled. MQTTnet copies the
    /// retained messages before it adds a subscription, and sends them after. A state published in between would be missed,
    /// or be followed by the older one. It also guards the fields below.
    /// </summary>
    private readonly SemaphoreSlim gate = new(1);
    private readonly Queue<string> lentTopics = [];

    /// <summary>Until a client has subscribed to a unit's state, that need not be written as JSON.</summary>
    private readonly StateInterest everSubscribed = new();

    private volatile bool hasHadSubscriber;

    /// <summary>
    /// Tells whether a session may subscribe to a filter, so that no work is done for one that will be refused.
    /// </summary>
    public Func<string, string, Task<bool>> MaySubscribeAsync { get; set; } = (_, _) => Task.FromResult(true);

    /// <summary>Until a client has subscribed to anything, a message that is not retained need not go to the broker.</summary>
    public bool HasHadSubscriber => hasHadSubscriber;

    /// <summary>Retains a message of the service's own, and has it sent to the present subscribers.</summary>
    public async Task PublishAsync(BusMessage message, Func<BusMessage, Task> inject, CancellationToken cancellation)
    {
        await gate.WaitAsync(cancellation);
        try
        {
            await TakeBackLentStatesAsync();
            if (message.State is { Unit: { } unit } state)
            {
                view.Apply(unit, state);
                if (!everSubscribed.Includes(unit))
                {
                    return;
                }

                lentTopics.Enqueue(message.Topic);
            }
            else if (UnitTopic.Parse(message.Topic) is { Leaf: UnitTopic.State } replaced)
            {
                view.Apply(replaced.Unit, state: null);
            }

            await inject(message);
        }
        finally
        {
            gate.Release();
        }
    }

    /// <summary>Call before MQTTnet gets a SUBSCRIBE, and call <see cref="EndSubscribe"/> when it has handled it.</summary>
    public async Task BeginSubscribeAsync(string sessionKey, MqttSubscribePacket subscribe, CancellationToken cancellation)
    {
        hasHadSubscriber = true;
        List<string> filters = [];
        foreach (var filter in subscribe.TopicFilters)
        {
            if (await MaySubscribeAsync(sessionKey, filter.Topic))
            {
                filters.Add(filter.Topic);
            }
        }

        await gate.WaitAsync(cancellation);
        try
        {
            var interest = StateInterest.FromFilters(filters);
            everSubscribed.Add(interest, MaxSubscribedUnits);
            await TakeBackLentStatesAsync();
            foreach (var message in FindStates(interest))
            {
                lentTopics.Enqueue(message.Topic);
                await UpdateInServerAsync(message.ToMqttMessage());
            }
        }
        catch
        {
            gate.Release();
            throw;
        }
    }

    public void EndSubscribe() => gate.Release();

    /// <summary>The retained messages that match a filter.</summary>
    public async Task<List<BusMessage>> FindAsync(string filter)
    {
        await gate.WaitAsync();
        try
        {
            await TakeBackLentStatesAsync();
            var inServer = await server.GetRetainedMessagesAsync();
            var matching = inServer.Where(message => BusSubscription.Matches(filter, message.Topic));
            return [.. matching.Select(message => message.ToBusMessage()), .. FindStates(StateInterest.FromFilters([filter]))];
        }
        finally
        {
            gate.Release();
        }
    }

    private IEnumerable<BusMessage> FindStates(StateInterest interest)
    {
        if (interest.HasAllUnits)
        {
            return view.AllStates().Select(state => BusMessage.CreateState(state.Read()));
        }

        return interest.NamedUnits.Select(view.FindState).OfType<UnitState>().Select(BusMessage.CreateState);
    }

    /// <summary>A message with no payload removes the retained one.</summary>
    private async ValueTask TakeBackLentStatesAsync()
    {
        while (lentTopics.Count > 0)
        {
            await UpdateInServerAsync(new MqttApplicationMessage { Topic = lentTopics.Dequeue() });
        }
    }

    /// <summary>Changes MQTTnet's store, and sends nothing to any client.</summary>
    private Task UpdateInServerAsync(MqttApplicationMessage message) =>
        server.IsStarted ? server.UpdateRetainedMessageAsync(message) : Task.CompletedTask;
}
