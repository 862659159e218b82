using Twin.Actors.Fleets;
using Twin.Host.Mqtt.Broker;
using Twin.Host.Mqtt.Outside;

namespace Twin.Host.Mqtt;

internal static class MqttHosting
{
    /// <summary>
    /// Adds the <see cref="IMessageBus"/>, and the fleet's outlet on it. Goes before the fleet, so as to outlive it.
    /// </summary>
    /// <param name="unitCount">The size of the fleet, for whose retained states each subscriber's backlog has room.</param>
    public static void AddBus(this WebApplicationBuilder builder, MqttOptions options, int unitCount)
    {
        var services = builder.Services;
        services.AddSingleton(options);
        if (options.Broker is { } broker)
        {
            // A unit that has moved to another node has its state restored by that node.
            services.AddSingleton(provider => new OutsideBus(
                broker,
                options.Node,
                topic => UnitTopic.Of(topic) is not { } own || provider.GetRequiredService<IFleet>().Hosts(own.Unit),
                provider.GetRequiredService<IHostApplicationLifetime>(),
                provider.GetRequiredService<ILogger<OutsideBus>>()));
            services.AddSingleton<Bus>(provider => provider.GetRequiredService<OutsideBus>());
            services.AddHostedService(provider => provider.GetRequiredService<OutsideBus>());
        }
        else
        {
            services.AddSingleton(options.Limits.WithRoomFor(unitCount));
            services.AddSingleton<EmbeddedBus>().AddSingleton<BrokerAuthorizer>().AddSingleton<BrokerPorts>();
            services.AddSingleton<Bus>(provider => provider.GetRequiredService<EmbeddedBus>());
            services.AddHostedService(provider => provider.GetRequiredService<BrokerPorts>());
            services.AddHostedService<SessionSweeper>();
        }

        services.AddSingleton<IMessageBus>(provider => provider.GetRequiredService<Bus>());
        services.AddSingleton<MqttFleetPublisher>();
        services.AddSingleton<IFleetPublisher>(provider => provider.GetRequiredService<MqttFleetPublisher>());
        services.AddHostedService(provider => provider.GetRequiredService<MqttFleetPublisher>());
    }

    /// <summary>MQTT over WebSocket. The client gives its password in MQTT's CONNECT, not in the HTTP request.</summary>
    public static void MapMqtt(this WebApplication app)
    {
        if (app.Services.GetService<BrokerPorts>() is { } ports)
        {
            app.Map("/mqtt", ports.ServeWebSocketAsync).AllowAnonymous().ExcludeFromDescription();
        }
    }
}
