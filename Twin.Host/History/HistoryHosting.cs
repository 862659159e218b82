using Twin.Actors.Fleets;
using Twin.Host.Observability;

namespace Twin.Host.History;

/// <summary>Registers history with the host.</summary>
internal static class HistoryHosting
{
    /// <summary>
    /// Call it before the fleet is added, so that the recorder stops after the fleet and stores its last samples.
    /// </summary>
    public static IServiceCollection AddHistory(this IServiceCollection services, HistoryOptions options)
    {
        services.AddSingleton(options);
        services.AddSingleton<HistoryRecorder>();
        services.AddSingleton<StoredHistory>();
        services.AddSingleton<ReplayedHistory>();
        services.AddSingleton<HistoryReader>();
        services.AddSingleton<StoredFails>();
        services.AddHostedService<HistorySweeper>();
        if (options.IsEnabled)
        {
            services.AddSingleton<IReadingSink>(provider => provider.GetRequiredService<HistoryRecorder>());
            services.AddHostedService(CreateObservedRecorder);
            services.AddHostedService<FleetHealthRecorder>();
        }

        return services;
    }

    private static HistoryRecorder CreateObservedRecorder(IServiceProvider provider)
    {
        var recorder = provider.GetRequiredService<HistoryRecorder>();
        provider.GetRequiredService<Instruments>().ObserveQueue("history", () => recorder.QueueLength);
        return recorder;
    }
}
