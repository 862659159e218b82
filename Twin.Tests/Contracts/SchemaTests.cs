using System.Reflection;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Twin.Actors.Chips;
using Twin.Host.Formats.Payloads;
using Twin.Tests.Support;

namespace Twin.Tests.Contracts;

public class SchemaTests
{
    [Theory]
    [InlineData("state", typeof(UnitState))]
    [InlineData("event", typeof(UnitEvent))]
    [InlineData("reply", typeof(CommandReply))]
    [InlineData("fleet-reply", typeof(FleetReply))]
    [InlineData("summary", typeof(FleetSummary))]
    public void What_the_service_sends_has_the_schema_of_its_type(string name, Type type)
    {
        var generated = new SchemaWriter(type).Write();
        if (Environment.GetEnvironmentVariable("TWIN_WRITE_SCHEMAS") is not null)
        {
            File.WriteAllText(Schemas.PathOf(name), generated);
        }

        Assert.True(
            generated == File.ReadAllText(Schemas.PathOf(name)),
            $"Run the tests with TWIN_WRITE_SCHEMAS=1 to renew {name}.schema.json.");
    }

    [Theory]
    [InlineData("command", "", typeof(UnitCommand))]
    [InlineData("fleet-command", "", typeof(UnitCommand))]
    [InlineData("fleet-command", "properties/select", typeof(Selection))]
    [InlineData("scenario", "definitions/step", typeof(UnitCommand))]
    [InlineData("telemetry", "", typeof(TelemetrySample))]
    [InlineData("values", "definitions/inputs", typeof(InputChange))]
    [InlineData("values", "definitions/fault_pattern", typeof(Fault))]
    public void What_the_service_takes_has_a_key_for_each_field_of_its_type(string name, string place, Type type)
    {
        var keys = At(name, $"{place}/properties").Select(property => property.Key);
        Assert.Empty(TwinJson.Options.GetTypeInfo(type).Properties.Select(property => property.Name).Except(keys));
    }

    [Theory]
    [InlineData("values")]
    [InlineData("chip")]
    public void Lists_of_words_are_those_of_the_code(string name)
    {
        var enums = typeof(Fault).Assembly.GetTypes()
            .Concat(typeof(Chip).Assembly.GetTypes().Where(type => type.Namespace == typeof(Chip).Namespace))
            .Where(type => type.IsEnum).ToDictionary(SchemaWriter.Snake);
        var lists = At(name, "definitions")
            .Where(definition => definition.Value?["enum"] is not null && definition.Key != "level").ToList();
        Assert.NotEmpty(lists);
        Assert.All(
            lists, list => Assert.Equal(SchemaWriter.Words(enums[list.Key]), list.Value?["enum"]?.AsArray().GetValues<string>()));
    }

    [Fact]
    public void Every_file_of_the_project_validates()
    {
        string[] folders =
        [
            "Twin.Actors/Chips", "Twin.Host/Formats/Boards", "Twin.Host/Dashboard", "Twin.Tests/Cases", "Twin.Tests/Spice",
            "examples",
        ];
        var kinds = folders.Select(Repo.PathTo).Where(Directory.Exists)
            .SelectMany(folder => Directory.GetFiles(folder, "*.yaml", SearchOption.AllDirectories)).Select(Schemas.AsJson)
            .ToLookup(json => JsonNode.Parse(json)?.AsObject() switch
            {
                { } file when file.ContainsKey("groups") => "fleet",
                { } file when file.ContainsKey("duration") => "scenario",
                { } file when file.ContainsKey("protections") => "chip",
                _ => "board",
            });
        Assert.Equal(4, kinds.Count);
        Assert.All(kinds, kind => Assert.All(kind, json => Schemas.AssertTakes(kind.Key, json)));
    }

    [Theory]
    [InlineData("""{"id":"c1","inject":{"fault":"led-open","channel":2},"for":"100ms"}""", true)]
    [InlineData("""{"set":{"vcc":"9V","en":false,"pwm":{"duty":"50%"}},"ramp":0.002}""", true)]
    [InlineData("""{"inject":{"fault":"part-drift","part":"r_iset","value":"47k"}}""", true)]
    [InlineData("""{"clear":"all","play":{"profile":"crank-1"}}""", true)]
    [InlineData("""{"clear":{"fault":"led-open"}}""", true)]
    [InlineData("""{"id":"c1"}""", false)]
    [InlineData("""{"inject":{"fault":"led-open"}}""", false)]
    [InlineData("""{"inject":{"fault":"led-open","chanel":2}}""", false)]
    [InlineData("""{"inject":{"fault":"part-drift","part":"r_iset"}}""", false)]
    [InlineData("""{"set":{"pwm":{"duty":50}}}""", false)]
    [InlineData("""{"clear":"all","ramp":1}""", false)]
    [InlineData("""{"play":{"file":"scope.csv"}}""", false)]
    public void The_schema_of_a_command_agrees_with_its_reader(string json, bool good)
    {
        Assert.Equal(good, Schemas.Takes("command", json));
        Assert.Equal(good, Record.Exception(() => CommandReader.Read(Encoding.UTF8.GetBytes(json))) is null);
    }

    [Theory]
    [InlineData("""{"seq":1,"t":0,"type":"fail","pin":null,"asserted":true}""", true)]
    [InlineData("""{"seq":1,"t":0,"type":"fail","pin":"FAIL3","asserted":true}""", false)]
    [InlineData("""{"seq":1,"t":0,"type":"latched"}""", false)]
    [InlineData("""{"t":0,"type":"online"}""", false)]
    public void The_schema_of_an_event_tells_good_from_bad(string json, bool good) =>
        Assert.Equal(good, Schemas.Takes("event", json));

    [Fact]
    public void AsyncAPI_lists_every_topic_and_type_of_event()
    {
        var channels = JsonNode.Parse(Schemas.AsJson(Repo.PathTo("docs/asyncapi.yaml")))?["channels"]?.AsObject() ?? [];
        var topics = typeof(Topics).GetMethods(BindingFlags.Public | BindingFlags.Static)
            .Select(method => method.Invoke(null, [.. method.GetParameters().Select(level => $"{{{level.Name}}}")]))
            .Concat(typeof(Topics).GetFields().Select(field => field.GetValue(null)))
            .OfType<string>().Except([Topics.Root, Topics.Any]);
        Assert.Equal(topics.Order(), channels.Select(channel => (string?)channel.Value?["address"]).Order());
        Assert.Equal(
            typeof(UnitEvent).GetCustomAttributes<JsonDerivedTypeAttribute>().Select(kind => (string?)kind.TypeDiscriminator),
            channels["events"]?["parameters"]?["type"]?["enum"]?.AsArray().GetValues<string>());
    }

    private static JsonObject At(string name, string place) => place.Split('/', StringSplitOptions.RemoveEmptyEntries)
        .Aggregate(JsonNode.Parse(File.ReadAllText(Schemas.PathOf(name))), (node, key) => node?[key])?.AsObject() ?? [];
}
