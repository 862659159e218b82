using Twin.Actors.Fleets;
using Twin.Host.Mqtt.Broker;
using Twin.Host.Mqtt.Outside;
using Twin.Host.Mqtt.Outside.Inbox;
using Twin.Host.Mqtt.Outside.Inbox.Split;

namespace Twin.Host.Mqtt;

/// <summary>Registers the message bus, on the embedded broker or on an outside one.</summary>
internal static class MqttHosting
{
    /// <summary>
    /// Adds the <see cref="IMessageBus"/> and the fleet's publisher. Call it before the fleet is added: hosted services stop
    /// in reverse order, and the fleet publishes as it stops.
    /// </summary>
    /// <param name="unitCount">The size of the fleet, for whose retained states each subscriber's backlog has room.</param>
    public static void AddMessageBus(this WebApplicationBuilder builder, MqttOptions options, int unitCount)
    {
        var services = builder.Services;
        services.AddSingleton(options);
        if (options.OutsideBroker is { } broker)
        {
            AddOutsideBus(services, broker, options.Node);
        }
        else
        {
            AddEmbeddedBus(services, options.Limits.WithRoomForStates(unitCount));
        }

        services.AddSingleton<IMessageBus>(provider => provider.GetRequiredService<MessageBusBase>());
        services.AddSingleton<MqttFleetPublisher>();
        services.AddHostedService(provider => provider.GetRequiredService<MqttFleetPublisher>());
    }

    /// <summary>Serves MQTT over WebSocket, if the broker is the embedded one.</summary>
    public static void MapMqttWebSocket(this WebApplication app)
    {
        if (app.Services.GetService<BrokerListener>() is { } ports)
        {
            // The client gives its password in MQTT's CONNECT, not in the HTTP request.
            app.Map("/mqtt", ports.ServeWebSocketAsync).AllowAnonymous().ExcludeFromDescription();
        }
    }

    private static void AddOutsideBus(IServiceCollection services, BrokerAddress broker, string node)
    {
        services.AddSingleton(broker);
        services.AddSingleton<RetainedTopicOwner>();
        services.AddSingleton<UndeliveredMessages>();
        services.AddSingleton<RetryingPublisher>();
        services.AddSingleton(provider => ActivatorUtilities.CreateInstance<NodeStatusKeeper>(provider, node));
        services.AddSingleton<InboxLink>();
        services.AddSingleton<InboxSplit>();
        services.AddSingleton<LeaseWatch>();
        services.AddSingleton<SubscribedUnits>();
        services.AddSingleton<InboxContext>();
        services.AddSingleton<PartitionReaders>();
        services.AddSingleton<INewUnitListener, NewUnitSubscriptions>();
        services.AddSingleton<OutsideBus>();
        services.AddSingleton<MessageBusBase>(provider => provider.GetRequiredService<OutsideBus>());
        services.AddHostedService(provider => provider.GetRequiredService<OutsideBus>());
        services.AddHostedService<InboxService>();
    }

    private static void AddEmbeddedBus(IServiceCollection services, BrokerLimits limits)
    {
        services.AddSingleton(limits);
        services.AddSingleton<EmbeddedBus>();
        services.AddSingleton<BrokerSignIn>();
        services.AddSingleton<BrokerAuthorizer>();
        services.AddSingleton<BrokerListener>();
        services.AddSingleton<MessageBusBase>(provider => provider.GetRequiredService<EmbeddedBus>());
        services.AddHostedService(provider => provider.GetRequiredService<BrokerListener>());
        services.AddHostedService<SessionSweeper>();
    }
}
