using System.Reflection;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Twin.Actors.Chips;
using Twin.Host.Formats.Payloads;
using Twin.Tests.Support;

namespace Twin.Tests.Contracts;

/// <summary>Keeps the published JSON Schemas and the AsyncAPI document in step with the code.</summary>
public class SchemaTests
{
    /// <summary>The C# enum behind each <c>enum</c> definition in the chip file's schema.</summary>
    private static readonly Dictionary<string, Type> ChipEnumsByName = new()
    {
        ["pin"] = typeof(SensedPin),
        ["dimming_pin"] = typeof(DimmingPin),
        ["fail_logic"] = typeof(FailLogic),
        ["armed"] = typeof(ArmingCondition),
        ["effect"] = typeof(ProtectionEffect),
        ["counted"] = typeof(CountedClocks),
        ["outcome"] = typeof(ProtectionOutcome),
    };

    [Theory]
    [InlineData("state", typeof(UnitState))]
    [InlineData("event", typeof(UnitEvent))]
    [InlineData("reply", typeof(CommandReply))]
    [InlineData("fleet-reply", typeof(FleetReply))]
    [InlineData("summary", typeof(FleetSummary))]
    [InlineData("alarm", typeof(UnitAlarm))]
    [InlineData("webhook", typeof(AlarmBatch))]
    public void What_the_service_sends_has_the_schema_of_its_type(string name, Type type) =>
        AssertUpToDate(name, new SchemaWriter(type).Write());

    [Fact]
    public void The_schema_of_a_fault_follows_the_declared_kinds()
    {
        var schema = ReadSchemaPart("values", "");
        DeclaredSchemaParts.WriteFaults(schema);

        AssertUpToDate("values", CompactJson.Format(schema) + "\n");
    }

    [Fact]
    public void The_schema_of_a_sample_follows_the_declared_signals()
    {
        var schema = ReadSchemaPart("telemetry", "");
        DeclaredSchemaParts.WriteSignals(schema);

        AssertUpToDate("telemetry", CompactJson.Format(schema) + "\n");
    }

    [Fact]
    public void Every_fault_kind_is_declared_once_in_its_own_place() =>
        Assert.Equal(Enum.GetValues<FaultKind>(), FaultKinds.All.Select(declared => declared.Kind));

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
        var schemaKeys = ReadSchemaPart(name, $"{place}/properties").Select(property => property.Key);
        var fields = TwinJson.Options.GetTypeInfo(type).Properties.Select(property => property.Name);

        // A scenario keeps its own time, so its steps have none of the keys by which a live unit is timed.
        string[] liveOnly = name == "scenario" ? ["expires", "advance", "until"] : [];
        Assert.Empty(fields.Except(schemaKeys).Except(liveOnly));
    }

    [Theory]
    [InlineData("values")]
    [InlineData("chip")]
    public void A_schemas_enums_have_the_same_members_as_the_enums_in_the_code(string name)
    {
        var contractEnums = typeof(Fault).Assembly.GetTypes().Where(type => type.IsEnum);
        var enumsByName = contractEnums.ToDictionary(SchemaWriter.GetDefinitionName).Concat(ChipEnumsByName).ToDictionary();

        // A level is read into a bool, so it has no enum.
        var enumDefinitions = ReadSchemaPart(name, "definitions")
            .Where(definition => definition.Value?["enum"] is not null && definition.Key != "level")
            .ToList();

        Assert.NotEmpty(enumDefinitions);
        foreach (var (definitionName, definition) in enumDefinitions)
        {
            var listedMembers = definition?["enum"]?.AsArray().GetValues<string>();
            Assert.Equal(SchemaWriter.GetWireNames(enumsByName[definitionName]), listedMembers);
        }
    }

    [Fact]
    public void Every_file_of_the_project_validates()
    {
        string[] folders =
        [
            "Twin.Actors/Chips", "Twin.Actors/Readers/Boards", "Twin.Host/Dashboard", "Twin.Tests/Cases", "Twin.Tests/Spice",
            "examples",
        ];
        var filesBySchema = folders.Select(Repo.PathTo)
            .Where(Directory.Exists)
            .SelectMany(folder => Directory.GetFiles(folder, "*.yaml", SearchOption.AllDirectories))
            .Select(PublishedSchemas.ReadYamlAsJson)
            .ToLookup(ChooseSchema);

        Assert.Equal(["board", "chip", "fleet", "scenario"], filesBySchema.Select(files => files.Key).Order());
        foreach (var files in filesBySchema)
        {
            Assert.All(files, json => PublishedSchemas.AssertValid(files.Key, json));
        }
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
    [InlineData("""{"inject":{"fault":"part-short","part":"fet_low"}}""", true)]
    [InlineData("""{"inject":{"fault":"part-drift","part":"fet_low","value":1}}""", false)]
    [InlineData("""{"set":{"pwm":{"duty":50}}}""", false)]
    [InlineData("""{"clear":"all","ramp":1}""", false)]
    [InlineData("""{"play":{"file":"scope.csv"}}""", false)]
    public void The_schema_of_a_command_agrees_with_its_reader(string json, bool isValid)
    {
        var readerProblem = Record.Exception(() => CommandReader.Read(Encoding.UTF8.GetBytes(json)));

        Assert.Equal(isValid, PublishedSchemas.IsValid("command", json));
        Assert.Equal(isValid, readerProblem is null);
    }

    [Theory]
    [InlineData("""{"seq":1,"t":0,"type":"fail","pin":null,"asserted":true}""", true)]
    [InlineData("""{"seq":1,"t":0,"type":"fail","pin":"FAIL3","asserted":true}""", false)]
    [InlineData("""{"seq":1,"t":0,"type":"latched"}""", false)]
    [InlineData("""{"t":0,"type":"online"}""", false)]
    public void The_schema_of_an_event_tells_good_from_bad(string json, bool isValid) =>
        Assert.Equal(isValid, PublishedSchemas.IsValid("event", json));

    [Fact]
    public void AsyncAPI_lists_every_topic_and_type_of_event()
    {
        var document = JsonNode.Parse(PublishedSchemas.ReadYamlAsJson(Repo.PathTo("docs/asyncapi.yaml")));
        var channels = document?["channels"]?.AsObject() ?? [];
        var listedTopics = channels.Select(channel => (string?)channel.Value?["address"]);
        var listedEventTypes = channels["events"]?["parameters"]?["type"]?["enum"]?.AsArray().GetValues<string>();
        var eventKinds = typeof(UnitEvent).GetCustomAttributes<JsonDerivedTypeAttribute>();

        Assert.Equal(ListTopicTemplates().Order(), listedTopics.Order());
        Assert.Equal(eventKinds.Select(kind => (string?)kind.TypeDiscriminator), listedEventTypes);
    }

    /// <summary>Every topic that <see cref="Topics"/> names, with <c>{unit}</c> and the like for its parameters.</summary>
    private static IEnumerable<string> ListTopicTemplates()
    {
        var fromMethods = typeof(Topics).GetMethods(BindingFlags.Public | BindingFlags.Static).Select(CallWithPlaceholders);
        var fromConstants = typeof(Topics).GetFields().Select(field => field.GetValue(null));
        return fromMethods.Concat(fromConstants).OfType<string>().Except([Topics.Root, Topics.Any]);
    }

    private static object? CallWithPlaceholders(MethodInfo method)
    {
        var placeholders = method.GetParameters().Select(parameter => "{" + parameter.Name + "}");
        return method.Invoke(null, [.. placeholders]);
    }

    /// <summary>Chooses the schema for a file by a key that only that kind of file has.</summary>
    private static string ChooseSchema(string json)
    {
        var file = JsonNode.Parse(json)?.AsObject() ?? [];
        if (file.ContainsKey("groups"))
        {
            return "fleet";
        }

        if (file.ContainsKey("duration"))
        {
            return "scenario";
        }

        return file.ContainsKey("protections") ? "chip" : "board";
    }

    private static void AssertUpToDate(string name, string generated)
    {
        if (Environment.GetEnvironmentVariable("TWIN_WRITE_SCHEMAS") is not null)
        {
            File.WriteAllText(PublishedSchemas.GetPath(name), generated);
        }

        Assert.True(
            generated == File.ReadAllText(PublishedSchemas.GetPath(name)),
            $"Run the tests with TWIN_WRITE_SCHEMAS=1 to regenerate {name}.schema.json.");
    }

    /// <param name="place">The keys that lead to the wanted part of the schema, joined by slashes.</param>
    private static JsonObject ReadSchemaPart(string name, string place)
    {
        var node = JsonNode.Parse(File.ReadAllText(PublishedSchemas.GetPath(name)));
        foreach (var key in place.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            node = node?[key];
        }

        return node?.AsObject() ?? [];
    }
}
