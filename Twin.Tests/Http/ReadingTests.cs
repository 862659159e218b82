using System.Text.Json.Nodes;
using Twin.Host.ReadModel;
using Twin.Tests.Contracts;
using Twin.Tests.Support;

namespace Twin.Tests.Http;

/// <summary>One service for the tests that change nothing.</summary>
public sealed class StillFleet : IAsyncLifetime
{
    private TestService? service;

    internal HttpClient Http => service?.Http ?? throw new InvalidOperationException("The service has not started.");

    public async Task InitializeAsync()
    {
        service = await TestService.StartAsync("""
            groups:
              - { name: cluster, board: bd81a74-reference, count: 11, labels: { site: plant-1 } }
              - { name: sign, board: bd9421-reference, count: 2, labels: { site: depot, line: "a:b" } }
              - { name: broken, board: bd81a74-reference, labels: { site: depot }, faults: [{ fault: led-short, channel: 1 }] }
              - { name: field, board: bd81a74-reference, source: real }
            """);
        await Eventually.HoldsAsync(() => service.Get<FleetView>().Find("broken-1")?.Health == Health.Degraded);
    }

    public async Task DisposeAsync() => await (service?.DisposeAsync() ?? default);
}

public class ReadingTests(StillFleet fleet) : IClassFixture<StillFleet>
{
    [Theory]
    [InlineData("offset=8&limit=4", 15, "cluster-8 cluster-9 cluster-10 cluster-11")]
    [InlineData("page=3&limit=4", 15, "cluster-8 cluster-9 cluster-10 cluster-11")]
    [InlineData("page=2000000000", 15, "")]
    [InlineData("label=Site=depot", 3, "broken-1 sign-1 sign-2")]
    [InlineData("limit=0", 15, "")]
    [InlineData("offset=99&_=123", 15, "")]
    [InlineData("chip=bd9421", 2, "sign-1 sign-2")]
    [InlineData("chip=BD81A74EFV-M&label=site=depot", 1, "broken-1")]
    [InlineData("label=site:depot&label=line=a:b&limit=1", 2, "sign-1")]
    [InlineData("health=degraded,offline", 2, "broken-1 field-1")]
    [InlineData("protection=led-short&mode=running", 1, "broken-1")]
    [InlineData("source=real", 1, "field-1")]
    [InlineData("search=DEPO&limit=99999999", 3, "broken-1 sign-1 sign-2")]
    public async Task Units_are_filtered_and_paged(string query, int total, string ids)
    {
        var page = (await fleet.Http.CallAsync($"GET units?{query}")).As<UnitPage>();
        Assert.Equal((total, ids), (page.Total, string.Join(' ', page.Units.Select(state => state.Unit))));
    }

    [Theory]
    [InlineData("GET units?health=degarded", null, 400, "did you mean 'degraded'?")]
    [InlineData("GET units?helth=failed", null, 400, "helth: unknown parameter; did you mean 'health'?")]
    [InlineData("GET units?limit=-1", null, 400, "limit: expected a whole number")]
    [InlineData("GET units?page=2&offset=1", null, 400, "page: give 'page' or 'offset', not both")]
    [InlineData("GET units?label=site", null, 400, "label: expected name=value")]
    [InlineData("GET units/nobody", null, 404, "there is no unit 'nobody'")]
    [InlineData("GET units/nobody/events", null, 404, "nobody")]
    [InlineData("GET units/nobody/scenario", null, 404, "nobody")]
    [InlineData("GET units/cluster-1/events?after=x", null, 400, "after: expected a whole number")]
    [InlineData("GET units/field-1/scenario", null, 409, "is a real unit")]
    [InlineData("GET nothing", null, 404, "there is nothing at")]
    [InlineData("PATCH units/cluster-1", "{}", 405, "this route takes")]
    [InlineData("DELETE units/nobody", null, 404, "nobody")]
    [InlineData("POST units/nobody/commands", """{"clear":"all"}""", 404, "nobody")]
    [InlineData("POST units/cluster-1/commands", "{", 400, "JSON")]
    [InlineData("POST units/cluster-1/commands", "", 400, "")]
    [InlineData("POST units/cluster-1/commands", """{"inject":{"fault":"led-open","channel":5}}""", 400, "channels 1 to 4")]
    [InlineData("POST units/cluster-1/commands", """{"play":{"file":"scope.csv"}}""", 400, "paths are refused")]
    [InlineData("POST units/cluster-1/telemetry", """{"time":1}""", 400, "simulated")]
    [InlineData("POST fleet/commands", """{"clear":"all","select":{"percent":101}}""", 400, "select.percent")]
    [InlineData("PUT units/a+b", """{"board":"bd81a74-reference"}""", 400, "a unit id is")]
    [InlineData("PUT units/new", """{"board":"examples/boards/cluster.yaml"}""", 400, "refused")]
    [InlineData("PUT units/new", """{"board":{"base":"bd81a74-reference","chip":"chip.yaml"}}""", 400, "refused")]
    public async Task What_is_wrong_is_told_as_a_problem(string request, string? body, int status, string detail) =>
        (await fleet.Http.CallAsync(request, body)).AssertProblem(status, detail);

    [Theory]
    [InlineData("POST units/cluster-1/commands", 64)]
    [InlineData("POST units/field-1/telemetry", 16)]
    [InlineData("PUT units/new", 256)]
    public async Task A_body_past_its_limit_is_refused(string request, int kibibytes) =>
        (await fleet.Http.CallAsync(request, new string(' ', (kibibytes * 1024) + 1))).AssertProblem(413, $"{kibibytes * 1024}");

    [Fact]
    public async Task OpenAPI_has_every_route_and_no_loose_reference()
    {
        var answer = await fleet.Http.CallAsync("GET /openapi/v1.json");
        var document = JsonNode.Parse(answer.Body);
        string[] unit = ["get ", "put ", "delete ", "post /commands", "post /telemetry", "get /events", "get /scenario"];
        string[] routes =
        [
            "get /healthz", "get /readyz", "get /api/v1/units", "get /api/v1/fleet/summary", "post /api/v1/fleet/commands",
            .. unit.Select(route => route.Replace(" ", " /api/v1/units/{unit}")),
        ];
        var paths = document?["paths"]?.AsObject() ?? [];
        var listed = paths.SelectMany(path => path.Value?.AsObject().Select(method => $"{method.Key} {path.Key}") ?? []);
        Assert.Equal(routes.Order(), listed.Order());

        var references = answer.Body.Split("\"$ref\": \"").Skip(1).Select(rest => rest[..rest.IndexOf('"')]).ToList();
        Assert.Contains("#/components/schemas/UnitCommand", references);
        Assert.All(
            references, reference => Assert.NotNull(reference.Split('/').Skip(1).Aggregate(document, (node, key) => node?[key])));
    }

    [Fact]
    public async Task The_contracts_are_served_as_they_stand_in_the_docs()
    {
        foreach (var name in Directory.GetFiles(Repo.PathTo("docs/schemas")).Select(path => $"schemas/{Path.GetFileName(path)}")
            .Append("asyncapi.yaml"))
        {
            Assert.Equal(await File.ReadAllTextAsync(Repo.PathTo($"docs/{name}")), await fleet.Http.GetStringAsync(name));
        }

        Schemas.AssertTakes("summary", (await fleet.Http.CallAsync("GET fleet/summary")).Body);
    }
}
