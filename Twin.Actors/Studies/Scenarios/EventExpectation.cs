using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>A span of a run, with both its ends.</summary>
internal readonly record struct TimeWindow(long FromNs, long ToNs)
{
    /// <summary>How many seconds a moment lies before it (negative) or after it; 0 inside.</summary>
    public double Miss(double seconds) =>
        seconds - Math.Clamp(seconds, VirtualTime.ToSeconds(FromNs), VirtualTime.ToSeconds(ToNs));

    public override string ToString() =>
        $"between {ScenarioTime.Text(VirtualTime.ToSeconds(FromNs))} and {ScenarioTime.Text(VirtualTime.ToSeconds(ToNs))}";
}

/// <summary>Some event has these fields; or, with <paramref name="Never"/>, none has.</summary>
/// <param name="Type">The event's type; null is any.</param>
/// <param name="Pattern">Its other fields.</param>
internal sealed record EventExpectation(string? Type, FieldPattern Pattern, TimeWindow? Between, bool Never) : ScenarioExpectation
{
    public override string Describe()
    {
        string?[] words =
            [Never ? "no" : null, Type, "event", Pattern.Fields.IsEmpty ? null : Pattern.ToString(), Between?.ToString()];
        return string.Join(' ', words.OfType<string>());
    }

    public override ExpectationResult Judge(RunRecord run)
    {
        var found = run.Events.Find(happening => Miss(happening) == 0 && IsAlike(happening));
        return new ExpectationResult(this, found is null == Never, () => (found, Never) switch
        {
            (null, true) => "there was none",
            (null, false) => Nearest(run.Events),
            _ => Tell(found),
        });
    }

    private static string Tell(UnitEvent happening) => $"at {ScenarioTime.Text(happening.T)}: {happening.Describe()}";

    private static JsonElement Json(UnitEvent happening) => JsonSerializer.SerializeToElement(happening, TwinJson.Options);

    private double Miss(UnitEvent happening) => Between?.Miss(happening.T) ?? 0;

    private bool IsOfType(UnitEvent happening) => Type is null || Type == happening.Kind;

    private bool IsAlike(UnitEvent happening) =>
        IsOfType(happening) && (Pattern.Fields.IsEmpty || Pattern.Matches(Json(happening)));

    /// <summary>The right event at the wrong time is nearest; then the one that has most of the fields.</summary>
    private string Nearest(List<UnitEvent> events)
    {
        var nearest = events.MinBy(happening => (-Likeness(happening), Math.Abs(Miss(happening))));
        if (nearest is not null && IsAlike(nearest))
        {
            var by = Engineering.Format(Math.Abs(Miss(nearest)), Dimension.Seconds);
            return $"it came {by} too {(Miss(nearest) < 0 ? "early" : "late")}, {Tell(nearest)}";
        }

        return nearest is null ? "there were no events at all"
            : Likeness(nearest) > 0 ? $"there was none; the nearest was {Tell(nearest)}"
            : $"there was nothing like it; the last event was {Tell(events[^1])}";
    }

    private int Likeness(UnitEvent happening)
    {
        var json = Json(happening);
        return (Type == happening.Kind ? 3 : 0) + (2 * Pattern.Fields.Count(field => field.Matches(json)));
    }
}
