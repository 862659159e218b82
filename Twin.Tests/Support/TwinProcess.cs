namespace Twin.Tests.Support;

/// <summary>The real <c>twin serve</c>, in a process of its own.</summary>
/// <param name="readyLine">The line <c>ready MQTT-URL HTTP-URL</c> that it printed.</param>
internal sealed class TwinProcess(ChildProcess child, string readyLine) : IAsyncDisposable
{
    private static readonly string Dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public Uri MqttUrl { get; } = new(readyLine.Split(' ')[1]);

    public Uri HttpUrl { get; } = new(readyLine.Split(' ')[2]);

    public string Output => child.Output;

    public string Error => child.Error;

    /// <summary>Starts any <c>twin</c> command line.</summary>
    public static ChildProcess StartCommand(
        IEnumerable<string> args, IReadOnlyDictionary<string, string>? environment = null, string input = "") =>
        new(Dotnet, [Path.Combine(AppContext.BaseDirectory, "Twin.Host.dll"), .. args], environment, input);

    /// <summary>Returns at the <c>ready</c> line. Ports that <paramref name="args"/> does not give are free ones.</summary>
    /// <param name="args">What follows <c>twin serve</c>. Give <c>--data</c> or <c>--database</c>.</param>
    public static async Task<TwinProcess> StartAsync(params string[] args)
    {
        string[] portFlags = ["--mqtt", "--http"];
        var freePortArgs = portFlags.Except(args).SelectMany(flag => new[] { flag, "127.0.0.1:0" });
        var serveArgs = args.SkipWhile(word => word == "serve");
        var child = StartCommand(["serve", .. serveArgs, .. freePortArgs]);
        try
        {
            var readyLine = await child.WaitForLineAsync(line => line.StartsWith("ready ", StringComparison.Ordinal));
            return new TwinProcess(child, readyLine);
        }
        catch
        {
            await child.DisposeAsync();
            throw;
        }
    }

    /// <inheritdoc cref="ChildProcess.Kill"/>
    public void Kill() => child.Kill();

    /// <inheritdoc cref="ChildProcess.StopAsync"/>
    public Task<int> StopAsync(string signal = "TERM") => child.StopAsync(signal);

    public Task SignalAsync(string signal) => child.SignalAsync(signal);

    public ValueTask DisposeAsync() => child.DisposeAsync();
}
