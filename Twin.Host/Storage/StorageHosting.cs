using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>Registers storage with the host.</summary>
internal static class StorageHosting
{
    private const string LogCategory = "Twin.Store";

    /// <summary>
    /// Adds the <see cref="JournalStore"/>, the <see cref="IJournal"/> on it, and the sweep that deletes old rows.
    /// </summary>
    public static IServiceCollection AddStorage(this IServiceCollection services, StorageOptions options)
    {
        services.AddSingleton(provider =>
        {
            var log = provider.GetRequiredService<ILoggerFactory>().CreateLogger(LogCategory);
            return JournalStore.Open(options, log);
        });
        services.AddSingleton(provider => provider.GetRequiredService<JournalStore>().SetAside);
        services.AddSingleton<IJournal, SqlJournal>();
        services.AddSingleton(provider => new SqlInbox(provider.GetRequiredService<JournalStore>(), options.IsShared));

        if (options.Database is null)
        {
            services.AddHostedService<WalCheckpointer>();
        }

        if (options.Retention is { } keepFor)
        {
            services.AddHostedService(provider => ActivatorUtilities.CreateInstance<RetentionService>(provider, keepFor));
        }

        return services;
    }
}
