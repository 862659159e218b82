namespace Twin.Host.Alarms;

/// <summary>Registers the alarms: their store, the service that pages read, and the monitor that raises them.</summary>
internal static class AlarmHosting
{
    public static void AddAlarms(this IServiceCollection services)
    {
        services.AddSingleton<IAlarmStore, SqlAlarmStore>();
        services.AddSingleton<AlarmService>();
        services.AddHostedService<HealthAlarmMonitor>();
    }
}
