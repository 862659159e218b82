using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Expects that some event has these fields or, with <paramref name="Never"/>, that none has.</summary>
/// <param name="Type">The event's type; null is any.</param>
/// <param name="Pattern">The event's other fields.</param>
/// <param name="Between">When the event must occur; null is the whole run.</param>
internal sealed record EventExpectation(string? Type, FieldPattern Pattern, TimeWindow? Between, bool Never) : ScenarioExpectation
{
    // In the search for the nearest event, the right type counts for more than one right field, and for less than two.
    private const int TypeWeight = 3;
    private const int FieldWeight = 2;

    public override string Describe()
    {
        var negation = Never ? "no" : null;
        var fields = Pattern.Fields.IsEmpty ? null : Pattern.ToString();
        string?[] words = [negation, Type, "event", fields, Between?.ToString()];
        return string.Join(' ', words.OfType<string>());
    }

    public override ExpectationResult Evaluate(RunRecord run)
    {
        var match = run.Events.Find(unitEvent => SecondsOutsideWindow(unitEvent) == 0 && HasTypeAndFields(unitEvent));
        var passed = Never ? match is null : match is not null;
        return new ExpectationResult(this, passed, () => Explain(match, run.Events));
    }

    private static string DescribeEvent(UnitEvent unitEvent) => $"at {ScenarioTime.Format(unitEvent.T)}: {unitEvent.Describe()}";

    private double SecondsOutsideWindow(UnitEvent unitEvent) => Between?.SecondsOutside(unitEvent.T) ?? 0;

    private bool HasTypeAndFields(UnitEvent unitEvent)
    {
        if (Type is not null && Type != unitEvent.Kind)
        {
            return false;
        }

        return Pattern.Fields.IsEmpty || Pattern.Matches(PayloadTree.From(unitEvent));
    }

    private string Explain(UnitEvent? match, List<UnitEvent> events)
    {
        if (match is not null)
        {
            return DescribeEvent(match);
        }

        return Never ? "there was none" : DescribeNearest(events);
    }

    /// <summary>The nearest event is the most similar one and, of equally similar ones, the closest in time.</summary>
    private string DescribeNearest(List<UnitEvent> events)
    {
        var nearest = events.MinBy(unitEvent => (-ScoreSimilarity(unitEvent), Math.Abs(SecondsOutsideWindow(unitEvent))));
        if (nearest is null)
        {
            return "there were no events at all";
        }

        if (HasTypeAndFields(nearest))
        {
            var secondsOutside = SecondsOutsideWindow(nearest);
            var amount = Engineering.Format(Math.Abs(secondsOutside), Dimension.Seconds);
            var direction = secondsOutside < 0 ? "early" : "late";
            return $"it came {amount} too {direction}, {DescribeEvent(nearest)}";
        }

        if (ScoreSimilarity(nearest) > 0)
        {
            return $"there was none; the nearest was {DescribeEvent(nearest)}";
        }

        return $"there was nothing like it; the last event was {DescribeEvent(events[^1])}";
    }

    private int ScoreSimilarity(UnitEvent unitEvent)
    {
        var json = PayloadTree.From(unitEvent);
        var typeScore = Type == unitEvent.Kind ? TypeWeight : 0;
        var matchingFields = Pattern.Fields.Count(field => field.Matches(json));
        return typeScore + (FieldWeight * matchingFields);
    }
}
