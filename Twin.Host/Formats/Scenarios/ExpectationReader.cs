using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Formats.Scenarios;

/// <summary>
/// Reads one item of <c>expect</c>. An expectation that could never match is refused. Otherwise a <c>never</c> with a typo would
/// always pass.
/// </summary>
internal static class ExpectationReader
{
    public static ScenarioExpectation Read(DocumentNode node, Scenario scenario)
    {
        // 'between' and 'at' may also be written inside the event or the state, so move them out first.
        var map = node.AsMappingWithKeys("event", "never", "state", "between", "at")
            .MoveUp("between", from: "event")
            .MoveUp("between", from: "never")
            .MoveUp("at", from: "state");

        string[] kinds = ["event", "never", "state"];
        var givenKinds = Array.FindAll(kinds, kind => map[kind] is not null);
        ScenarioExpectation expectation = givenKinds switch
        {
            ["event"] => ReadEvent(map, map.Require("event"), scenario, isNever: false),
            ["never"] => ReadEvent(map, map.Require("never"), scenario, isNever: true),
            ["state"] => ReadState(map, scenario),
            _ => throw map.Error("an expectation is one of 'event', 'never' and 'state'"),
        };
        return expectation with { Line = node.Place.Line };
    }

    private static StateExpectation ReadState(Mapping map, Scenario scenario)
    {
        if (map["between"] is { } between)
        {
            throw between.Error("a state is read 'at' one time");
        }

        var pattern = ExpectableFields.ForState(scenario.Device.Chip).ReadPattern(map.Require("state"));
        var atNs = map["at"] is { } at ? StepReader.ReadMomentNs(at, scenario) : scenario.EndNs;
        return new StateExpectation(pattern, atNs);
    }

    private static EventExpectation ReadEvent(Mapping map, DocumentNode eventNode, Scenario scenario, bool isNever)
    {
        if (map["at"] is { } at)
        {
            throw at.Error("an event comes 'between' two times: between: [from, to]");
        }

        // "event: fail" is short for "event: { type: fail }".
        var fields = eventNode is Scalar ? new Mapping(eventNode.Place, [new Entry("type", eventNode)]) : eventNode.AsMapping();
        var type = fields["type"] is { } typeNode ? ReadEventType(typeNode) : null;
        var pattern = ExpectableFields.ForEvent(type, scenario.Device.Chip).ReadPattern(fields);
        var otherFields = new FieldPattern(pattern.Fields.RemoveAll(field => field.Path is ["type"]));
        TimeWindow? window = map["between"] is { } between ? ReadWindow(between, scenario) : null;
        return new EventExpectation(type, otherFields, window, isNever);
    }

    private static string ReadEventType(DocumentNode node)
    {
        if (ExpectableFields.EventTypes.FirstOrDefault(node.IsWord) is { } type)
        {
            return type;
        }

        var hint = Spelling.Hint(node.ReadText(), ExpectableFields.EventTypes);
        throw node.Error($"{Spelling.Quote(node.ReadText())} is no type of event; {hint}");
    }

    /// <summary>A window begins within the run, but may reach past its end.</summary>
    private static TimeWindow ReadWindow(DocumentNode node, Scenario scenario)
    {
        if (node is not Sequence { Values: [var from, var to] })
        {
            throw node.Error("expected two times: [from, to]");
        }

        var fromNs = StepReader.ReadMomentNs(from, scenario);
        var toNs = to.ReadNanoseconds(QuantityRange.Time);
        if (fromNs > toNs)
        {
            throw node.Error("the first time is after the second");
        }

        return new TimeWindow(fromNs, toNs);
    }
}
