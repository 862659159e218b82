using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>
/// One server for a test class. The first test to need it starts it, so each test is skipped if PostgreSQL is not installed.
/// </summary>
public sealed class SharedPostgres : IAsyncLifetime
{
    private readonly Lazy<Task<Postgres>> starting = new(Postgres.StartAsync);

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        var hasStarted = starting.IsValueCreated && starting.Value.IsCompletedSuccessfully;
        if (hasStarted)
        {
            var server = await starting.Value;
            await server.DisposeAsync();
        }
    }

    internal Task<Postgres> GetAsync() => starting.Value;
}
