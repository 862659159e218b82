namespace Twin.Host.Storage;

internal static class FleetHosting
{
    /// <summary>Adds the fleet and its store.</summary>
    public static IServiceCollection AddFleet(this IServiceCollection services, FleetOptions options) => services.AddSingleton(options);
}
