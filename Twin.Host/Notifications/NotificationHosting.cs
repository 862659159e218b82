using Twin.Host.Formats.Alarms;

namespace Twin.Host.Notifications;

/// <summary>Registers a sender for each receiver of the fleet file.</summary>
internal static class NotificationHosting
{
    public static void AddNotifications(this IServiceCollection services, ImmutableArray<Receiver> receivers)
    {
        services.AddSingleton<NotificationMetrics>();
        foreach (var receiver in receivers)
        {
            // AddHostedService would keep only one service of a type.
            services.AddSingleton<IHostedService>(
                provider => ActivatorUtilities.CreateInstance<WebhookSender>(provider, receiver));
        }
    }
}
