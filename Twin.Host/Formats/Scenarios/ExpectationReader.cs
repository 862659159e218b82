using Twin.Actors.Studies.Scenarios;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Scenarios;

/// <summary>
/// Reads one item of <c>expect</c>. What could never match is refused, so that a slip cannot pass as a <c>never</c>.
/// </summary>
internal static class ExpectationReader
{
    public static ScenarioExpectation Read(DocumentNode node, Scenario scenario)
    {
        var map = node.Map("event", "never", "state", "between", "at")
            .Lift("between", from: "event").Lift("between", from: "never").Lift("at", from: "state");
        ScenarioExpectation expectation = (map["event"], map["never"], map["state"]) switch
        {
            ({ } wanted, null, null) => Event(map, wanted, scenario, never: false),
            (null, { } unwanted, null) => Event(map, unwanted, scenario, never: true),
            (null, null, { } state) => State(map, state, scenario),
            _ => throw map.Error("an expectation is one of 'event', 'never' and 'state'"),
        };
        return expectation with { Line = node.Place.Line };
    }

    private static StateExpectation State(Mapping map, DocumentNode fields, Scenario scenario) => map["between"] is { } between
        ? throw between.Error("a state is read 'at' one time")
        : new(
            FieldShapes.State(scenario.Device.Chip).Pattern(fields),
            map["at"] is { } at ? StepReader.Moment(at, scenario) : scenario.EndNs);

    private static EventExpectation Event(Mapping map, DocumentNode wanted, Scenario scenario, bool never)
    {
        if (map["at"] is { } at)
        {
            throw at.Error("an event comes 'between' two times: between: [from, to]");
        }

        var fields = wanted is Scalar ? new Mapping(wanted.Place, [new("type", wanted)]) : wanted.AnyMap();
        var type = fields["type"] is { } named ? Type(named) : null;
        var pattern = FieldShapes.Event(type, scenario.Device.Chip).Pattern(fields);
        var others = new FieldPattern(pattern.Fields.RemoveAll(field => field.Path is ["type"]));
        return new EventExpectation(type, others, map["between"] is { } between ? Window(between, scenario) : null, never);
    }

    private static string Type(DocumentNode node) => FieldShapes.EventTypes.FirstOrDefault(node.Is)
        ?? throw node.Error(
            $"{Spelling.Quote(node.Text())} is no type of event; {Spelling.Hint(node.Text(), FieldShapes.EventTypes)}");

    private static TimeWindow Window(DocumentNode node, Scenario scenario)
    {
        var window = node is Sequence { Values: [var from, var to] }
            ? new TimeWindow(StepReader.Moment(from, scenario), to.Nanoseconds(QuantityRange.Time))
            : throw node.Error("expected two times: [from, to]");
        return window.FromNs <= window.ToNs ? window : throw node.Error("the first time is after the second");
    }
}
