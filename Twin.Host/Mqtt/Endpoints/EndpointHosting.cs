using Twin.Host.Mqtt.HomeAssistant;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Registers the parts of the service that answer a topic or keep one up to date.</summary>
internal static class EndpointHosting
{
    /// <summary>Call it after the fleet is added, so that these stop first and the last commands are still answered.</summary>
    public static void AddMqttEndpoints(this IServiceCollection services, MqttOptions options)
    {
        services.AddHostedService<UnitInbox>();
        if (options.HomeAssistant)
        {
            services.AddHostedService<HomeAssistantAnnouncer>();
        }

        services.AddSingleton<EchoProbe>();
        services.AddHostedService(provider => provider.GetRequiredService<EchoProbe>());
        services.AddPeerFollower<StrayStates>();
        services.AddHostedService(provider => provider.GetRequiredService<StrayStates>());
        services.AddHostedService<BrokerWatch>();
        services.AddHostedService<SummaryTopic>();
        services.AddHostedService<FleetCommandTopic>();
        services.AddHostedService<AlarmTopic>();
    }
}
