using Twin.Host.Mqtt.HomeAssistant;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Registers the topics that the service listens to or keeps up to date.</summary>
internal static class EndpointHosting
{
    /// <summary>Goes after the fleet, so that it stops first and the last commands are still answered.</summary>
    public static void AddMqttEndpoints(this IServiceCollection services, MqttOptions options)
    {
        services.AddHostedService<UnitInbox>();
        if (options.HomeAssistant)
        {
            services.AddHostedService<HomeAssistantTopics>();
        }

        services.AddHostedService<ViewSubscriber>();
        services.AddHostedService<SummaryTopic>();
        services.AddHostedService<FleetCommandTopic>();
    }
}
