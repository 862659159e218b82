namespace Twin.Host.Commands;

/// <summary>Registers the <see cref="CommandDispatcher"/>.</summary>
internal static class CommandHosting
{
    public static void AddCommands(this IServiceCollection services)
    {
        services.AddSingleton<FleetCommandRunner>();
        services.AddSingleton<RequestOrder>();
        services.AddSingleton<CommandDispatcher>();
    }
}
