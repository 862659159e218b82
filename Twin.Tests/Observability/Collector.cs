using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace Twin.Tests.Observability;

/// <param name="Attributes">Numbers are written out.</param>
internal sealed record Span(
    string Trace, string Id, string Parent, string Name, double Seconds, Dictionary<string, string> Attributes);

/// <summary>Takes OTLP over HTTP on a free loopback port. The field numbers are those of opentelemetry-proto.</summary>
internal sealed class Collector : IAsyncDisposable
{
    private readonly ConcurrentQueue<(string Path, Proto Body)> requests = [];
    private readonly WebApplication app;

    private Collector()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        app = builder.Build();
        app.Run(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            requests.Enqueue((context.Request.Path, new Proto(body.ToArray())));
        });
    }

    public string Url => app.Urls.Single();

    public List<Span> Spans => [.. Records("/v1/traces").Select(span => new Span(
        span[1].Hex, span[2].Hex, span[4].Hex, span[5].Text, (span[8].Whole - span[7].Whole) / 1e9, Attributes(span.All(9))))];

    public List<(string Trace, string Text)> Logs => [.. Records("/v1/logs").Select(log => (log[9].Hex, log[5][1].Text))];

    public List<string> Metrics => [.. Records("/v1/metrics").Select(metric => metric[1].Text)];

    public Dictionary<string, string> Resource => Attributes(requests.First().Body[1][1].All(1));

    public static async Task<Collector> StartAsync()
    {
        var collector = new Collector();
        await collector.app.StartAsync();
        return collector;
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private static Dictionary<string, string> Attributes(IEnumerable<Proto> pairs) =>
        pairs.ToDictionary(pair => pair[1].Text, pair => Written(pair[2]));

    private static string Written(Proto value) =>
        value.All(3).Any() ? $"{value[3].Whole}"
        : value.All(4).Any() ? $"{BitConverter.Int64BitsToDouble(value[4].Whole)}"
        : value[1].Text;

    /// <summary>All three signals nest alike: resources, then scopes, then records.</summary>
    private IEnumerable<Proto> Records(string path) => requests.Where(request => request.Path == path)
        .SelectMany(request => request.Body.All(1)).SelectMany(resource => resource.All(2)).SelectMany(scope => scope.All(2));

    /// <summary>A protobuf message or value. A varint is kept as eight bytes.</summary>
    private sealed record Proto(byte[] Bytes)
    {
        public string Text => Encoding.UTF8.GetString(Bytes);

        public string Hex => Convert.ToHexStringLower(Bytes);

        public long Whole => BinaryPrimitives.ReadInt64LittleEndian(Bytes);

        public Proto this[int field] => All(field).FirstOrDefault() ?? new([]);

        public IEnumerable<Proto> All(int field)
        {
            using var reader = new BinaryReader(new MemoryStream(Bytes));
            while (reader.BaseStream.Position < Bytes.Length)
            {
                var key = reader.Read7BitEncodedInt();
                var value = (key & 7) switch
                {
                    0 => BitConverter.GetBytes(reader.Read7BitEncodedInt64()),
                    1 => reader.ReadBytes(8),
                    2 => reader.ReadBytes(reader.Read7BitEncodedInt()),
                    _ => reader.ReadBytes(4),
                };
                if (key >> 3 == field)
                {
                    yield return new Proto(value);
                }
            }
        }
    }
}
