using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Mqtt.HomeAssistant;
using Twin.Host.ReadModel;
using Twin.Host.Serving;

namespace Twin.Host.Mqtt.Endpoints;

internal static class ViewHosting
{
    /// <summary>Adds the <see cref="FleetView"/> and the topics that stand on it.</summary>
    public static void AddFleetView(this WebApplicationBuilder builder, ServeSettings settings)
    {
        builder.Services.AddSingleton<FleetView>().AddSingleton<FleetCommander>();
        if (settings.HomeAssistant)
        {
            builder.Services.AddHostedService<HomeAssistantTopics>();
        }

        builder.Services.AddHostedService<ViewSubscriber>().AddHostedService<SummaryTopic>()
            .AddHostedService<FleetCommandTopic>();
    }

    /// <summary>True on one node of a cluster: the one that would host a unit of a name that no unit can have.</summary>
    public static bool Leads(this IFleet fleet) => fleet.Hosts(Topics.FleetCommands);
}
