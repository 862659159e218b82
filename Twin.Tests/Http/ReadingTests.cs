using System.Text.Json.Nodes;
using Twin.Host.ReadModel;
using Twin.Tests.Contracts;
using Twin.Tests.Support;

namespace Twin.Tests.Http;

/// <summary>The HTTP routes that only read, and the requests that are refused and so change nothing.</summary>
public class ReadingTests(ReadOnlyServiceFixture service) : IClassFixture<ReadOnlyServiceFixture>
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
        var page = (await service.Http.CallAsync($"GET units?{query}")).ReadAs<UnitPage>();

        Assert.Equal(total, page.Total);
        Assert.Equal(ids, string.Join(' ', page.Units.Select(state => state.Unit)));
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
    public async Task A_bad_request_is_answered_with_problem_details(string request, string? body, int status, string detail)
    {
        var response = await service.Http.CallAsync(request, body);

        response.AssertProblem(status, detail);
    }

    [Theory]
    [InlineData("POST units/cluster-1/commands", 64)]
    [InlineData("POST units/field-1/telemetry", 16)]
    [InlineData("PUT units/new", 256)]
    public async Task A_body_past_its_limit_is_refused(string request, int limitKiB)
    {
        var limitBytes = limitKiB * 1024;

        var response = await service.Http.CallAsync(request, new string(' ', limitBytes + 1));

        response.AssertProblem(413, $"{limitBytes}");
    }

    [Fact]
    public async Task OpenAPI_has_every_route_and_no_dangling_reference()
    {
        string[] routes =
        [
            "get /healthz",
            "get /readyz",
            "get /api/v1/units",
            "get /api/v1/fleet/summary",
            "get /api/v1/fleet/strays",
            "delete /api/v1/fleet/strays",
            "post /api/v1/fleet/commands",
            "get /api/v1/alarms",
            "post /api/v1/alarms/{unit}/{name}/acknowledge",
            "get /api/v1/units/{unit}",
            "put /api/v1/units/{unit}",
            "delete /api/v1/units/{unit}",
            "post /api/v1/units/{unit}/commands",
            "post /api/v1/units/{unit}/telemetry",
            "get /api/v1/units/{unit}/events",
            "get /api/v1/units/{unit}/history",
            "get /api/v1/units/{unit}/scenario",
        ];

        var response = await service.Http.CallAsync("GET /openapi/v1.json");

        var document = JsonNode.Parse(response.Body);
        Assert.Equal(routes.Order(), ListRoutes(document).Order());
        var references = ListReferences(response.Body);
        Assert.Contains("#/components/schemas/UnitCommand", references);
        Assert.All(references, reference => Assert.NotNull(Resolve(document, reference)));
    }

    [Fact]
    public async Task The_contracts_are_served_as_they_stand_in_the_docs()
    {
        var schemas = Directory.GetFiles(Repo.PathTo("docs/schemas")).Select(path => $"schemas/{Path.GetFileName(path)}");
        foreach (var name in schemas.Append("asyncapi.yaml"))
        {
            var inDocs = await File.ReadAllTextAsync(Repo.PathTo($"docs/{name}"));
            Assert.Equal(inDocs, await service.Http.GetStringAsync(name));
        }

        PublishedSchemas.AssertValid("summary", (await service.Http.CallAsync("GET fleet/summary")).Body);
    }

    /// <summary>Each operation of an OpenAPI document, as its method and its path.</summary>
    private static IEnumerable<string> ListRoutes(JsonNode? document)
    {
        foreach (var (path, operations) in document?["paths"]?.AsObject() ?? [])
        {
            foreach (var (method, _) in operations?.AsObject() ?? [])
            {
                yield return $"{method} {path}";
            }
        }
    }

    /// <summary>The value of every <c>$ref</c> in a JSON text.</summary>
    private static List<string> ListReferences(string json)
    {
        var textsAfterKey = json.Split("\"$ref\": \"").Skip(1);
        return [.. textsAfterKey.Select(text => text[..text.IndexOf('"')])];
    }

    /// <summary>Follows a reference such as <c>#/components/schemas/Fault</c>; null when it leads nowhere.</summary>
    private static JsonNode? Resolve(JsonNode? document, string reference)
    {
        var node = document;
        foreach (var key in reference.Split('/').Skip(1))
        {
            node = node?[key];
        }

        return node;
    }
}
