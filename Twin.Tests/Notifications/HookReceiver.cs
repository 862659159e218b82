using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Twin.Tests.Notifications;

/// <summary>One request that a <see cref="HookReceiver"/> got, with the status that it answered.</summary>
internal sealed record HookRequest(string Path, Dictionary<string, string> Headers, byte[] Body, int Status);

/// <summary>A webhook's receiver on a free loopback port, which keeps every request.</summary>
internal sealed class HookReceiver : IAsyncDisposable
{
    private readonly ConcurrentQueue<HookRequest> requests = new();
    private readonly WebApplication app;

    private HookReceiver()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        app = builder.Build();
        app.Run(AnswerAsync);
    }

    /// <summary>Chooses the status from the body. A redirect points at this receiver's own <c>/elsewhere</c>.</summary>
    public Func<byte[], int> Answer { get; set; } = _ => StatusCodes.Status204NoContent;

    public string Url => $"{app.Urls.Single()}/hook/t0ken";

    public List<HookRequest> Requests => [.. requests];

    public List<HookRequest> Taken => [.. requests.Where(request => request.Status < StatusCodes.Status300MultipleChoices)];

    /// <summary>The alarms of the JSON messages that it took.</summary>
    public List<UnitAlarm> Alarms => [.. Taken.SelectMany(request => TwinJson.Read<AlarmBatch>(request.Body).Alarms)];

    public static async Task<HookReceiver> StartAsync()
    {
        var receiver = new HookReceiver();
        await receiver.app.StartAsync();
        return receiver;
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync();
        await app.DisposeAsync();
    }

    private async Task AnswerAsync(HttpContext context)
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body);
        var headers = context.Request.Headers.ToDictionary(header => header.Key, header => header.Value.ToString());
        context.Response.StatusCode = Answer(body.ToArray());
        context.Response.Headers.Location = "/elsewhere";
        requests.Enqueue(new HookRequest(context.Request.Path, headers, body.ToArray(), context.Response.StatusCode));
    }
}
