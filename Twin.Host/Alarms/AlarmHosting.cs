using Twin.Actors.Fleets;
using Twin.Host.Formats.Alarms;

namespace Twin.Host.Alarms;

/// <summary>Registers the alarms: their store and outbox, what the pages read, and the monitor that raises them.</summary>
internal static class AlarmHosting
{
    /// <typeparam name="TPublisher">The fleet's publisher, in front of which the monitor listens.</typeparam>
    public static void AddAlarms<TPublisher>(this IServiceCollection services, AlarmSettings settings)
        where TPublisher : IFleetPublisher
    {
        services.AddSingleton(settings);
        services.AddSingleton<SqlAlarmStore>();
        services.AddSingleton<AlarmOutbox>();
        services.AddSingleton<AlarmService>();
        services.AddSingleton<StateInbox>();
        services.AddSingleton<IFleetPublisher>(
            provider => new StateTap(provider.GetRequiredService<TPublisher>(), provider.GetRequiredService<StateInbox>()));
        services.AddHostedService<AlarmMonitor>();
    }
}
