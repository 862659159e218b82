using Twin.Actors.Fleets;
using Twin.Host.Formats.Mappings;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Devices;

/// <summary>Registers what reads the devices' own messages and discovers their units.</summary>
internal static class DeviceHosting
{
    public static void AddDevices(
        this IServiceCollection services, ImmutableArray<DeviceGroup> groups, ImmutableArray<UnitDefinition> fleetFileUnits)
    {
        var discovered = new DiscoveredUnits();
        var membership = new GroupMembership(groups, fleetFileUnits, discovered.FindGroup);
        services.AddSingleton(membership);
        services.AddSingleton(provider =>
        {
            discovered.Follow(provider.GetRequiredService<UnitRoster>());
            return discovered;
        });
        services.AddSingleton<MessageRouter>();
        services.AddSingleton<MappedTopicRights>();
        services.AddSingleton<UnitDiscovery>();
        services.AddSingleton<DeviceReporter>();
        services.AddSingleton<DeviceInbox>();
        services.AddHostedService(provider => provider.GetRequiredService<DeviceInbox>());
    }
}
