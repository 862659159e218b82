using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Mappings;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Cli;

/// <summary>How a fleet would read one message. Its properties are the keys of <c>twin telemetry --format json</c>.</summary>
/// <param name="Absent">The signals that are mapped on this topic, and that the message lacks.</param>
/// <param name="PassedOver">The names in the message that no signal is mapped from.</param>
/// <param name="Problems">What is wrong and belongs to no unit.</param>
internal sealed record MessagePreview(
    ImmutableArray<UnitPreview> Units, ImmutableArray<string> Absent, ImmutableArray<string> PassedOver,
    ImmutableArray<string> Problems)
{
    /// <param name="birth">A message to be read first, for what it declares.</param>
    /// <exception cref="InputException">Nothing would hear the topic.</exception>
    public static MessagePreview Create(FleetContents fleet, ReceivedMessage message, ReceivedMessage? birth = null)
    {
        var membership = new GroupMembership(fleet.DeviceGroups, fleet.Units, findDiscoveredLabel: _ => null);
        var router = new MessageRouter(membership);
        if (TopicPattern.OwnTopic.Match(message.Topic)?.Unit is { } unit && !router.MapsOwnTopic(unit, exists: _ => false))
        {
            return new MessagePreview([ReadOwnPayload(fleet, unit, message)], Absent: [], PassedOver: [], Problems: []);
        }

        if (!new MappedTopicRights(router).IsMapped(message.Topic))
        {
            var topics = string.Join(", ", router.Routes.Select(route => route.Mapping.Topic.Text).Distinct());
            var hint = topics is "" ? "no group has 'telemetry'" : $"the fleet's are {topics}";
            throw new InputException($"no mapping has a topic that matches {Spelling.Quote(message.Topic)}; {hint}");
        }

        var born = birth is { } first ? router.Read(first, isWanted: _ => true, new MessageSurvey()) : new RoutedMessage();
        if (born.Units.Values.Select(heard => heard.Error).Concat(born.Problems).OfType<string>().FirstOrDefault() is { } error)
        {
            throw new InputException($"the birth: {error}");
        }

        var survey = new MessageSurvey();
        var routed = router.Read(message, isWanted: _ => true, survey);
        var units = routed.Units.Values.Select(heard => Describe(heard, membership.IsListed(heard.Unit), message.Arrival));
        var groups = routed.Units.Values.Where(heard => heard.Error is null).Select(heard => heard.Group).ToHashSet();
        var absent = router.Routes
            .Where(route => groups.Contains(route.Group) && route.Mapping.Format != PayloadFormat.Value)
            .Where(route => route.Hears(message.Topic, out _))
            .SelectMany(route => route.Mapping.Signals)
            .Where(signal => !survey.Found.Contains(signal.Signal))
            .Where(signal => !routed.Units.Values.Any(heard => heard.Report.Dropped.Any(drop => drop.Key == signal.Signal)))
            .Select(signal => $"{signal.Signal} ({signal.From})");
        return new MessagePreview([.. units], [.. absent], [.. survey.Unmapped], [.. routed.Problems.Distinct()]);
    }

    /// <summary>
    /// Why the service would take nothing from the message; null if it would take something, or is not meant to.
    /// </summary>
    public string? FindRefusal()
    {
        if (Units.Any(unit => unit.Refused is null))
        {
            return null;
        }

        return Units.Select(unit => unit.Refused).Concat(Problems).FirstOrDefault();
    }

    public void WriteTo(TextWriter output)
    {
        foreach (var unit in Units)
        {
            unit.WriteTo(output);
        }

        if (Units.IsEmpty && Problems.IsEmpty)
        {
            output.WriteLine("The message holds no sample, and changes nothing.");
        }

        WriteList(output, "Mapped, but not in this message", Absent);
        WriteList(output, "Passed over, as no signal is mapped from it", PassedOver);
        foreach (var problem in Problems)
        {
            output.WriteLine($"Passed over: {problem}");
        }
    }

    private static void WriteList(TextWriter output, string title, ImmutableArray<string> names)
    {
        if (!names.IsEmpty)
        {
            output.WriteLine($"{title}: {string.Join(", ", names.Select(name => Spelling.Printable(name)))}");
        }
    }

    private static UnitPreview Describe(HeardUnit heard, bool isListed, DateTime arrival)
    {
        var isPossible = isListed || heard.Group.Discovers;
        var unknown = isPossible ? null : $"the fleet file has no unit '{heard.Unit}', and its group has no 'discover'";
        return UnitPreview.FromReport(heard.Unit, heard.Report, arrival) with
        {
            Group = heard.Group.Name,
            Discovered = !isListed && isPossible && heard.HasSamples,
            Offline = heard.IsOffline,
            Refused = heard.Error ?? unknown,
        };
    }

    private static UnitPreview ReadOwnPayload(FleetContents fleet, string unit, ReceivedMessage message)
    {
        var definition = fleet.Units.FirstOrDefault(candidate => candidate.Id == unit && candidate.Source == UnitSource.Real);
        if (definition is null)
        {
            return new UnitPreview(unit) { Refused = $"the fleet file has no real unit {Spelling.Quote(unit)}" };
        }

        try
        {
            var report = TelemetryReader.Read(message.Payload.Span).FitToChip(definition.Device.Model.Chip);
            return UnitPreview.FromReport(unit, report, message.Arrival);
        }
        catch (InputException problem)
        {
            return new UnitPreview(unit) { Refused = problem.Message };
        }
    }
}

/// <summary>What one unit would get from a message.</summary>
internal sealed record UnitPreview(string Unit)
{
    public string? Group { get; init; }

    /// <summary>The fleet file does not name the unit, and this message would add it.</summary>
    public bool Discovered { get; init; }

    public ImmutableArray<TelemetrySample> Samples { get; init; } = [];

    /// <summary>What the first sample's time means.</summary>
    public SampleClock? Clock { get; init; }

    public ImmutableArray<Dropped> Dropped { get; init; } = [];

    public bool Offline { get; init; }

    public string? Refused { get; init; }

    public static UnitPreview FromReport(string unit, TelemetryReport report, DateTime arrival)
    {
        TelemetrySample Date(ClockedSample clocked) =>
            clocked.Clock == SampleClock.Arrival ? clocked.Sample with { Time = arrival } : clocked.Sample;

        return new UnitPreview(unit)
        {
            Samples = [.. report.Samples.Select(Date)],
            Clock = report.Samples.FirstOrDefault()?.Clock,
            Dropped = report.Dropped,
        };
    }

    public void WriteTo(TextWriter output)
    {
        var group = Group is null ? "" : $", of the group {Spelling.Printable(Group)}";
        var discovered = Discovered ? " (it would be discovered)" : "";
        var count = Samples.Length == 1 ? "1 sample" : $"{Samples.Length} samples";
        var clock = Clock switch
        {
            SampleClock.Arrival => ", dated by arrival",
            SampleClock.Uptime => ", dated by uptime",
            _ => "",
        };
        var offline = Offline ? ", and it goes offline" : "";
        output.WriteLine($"{Spelling.Printable(Unit)}{group}{discovered}: {count}{clock}{offline}");
        foreach (var sample in Samples)
        {
            output.WriteLine($"  {TwinJson.ToText(sample)}");
        }

        foreach (var dropped in Dropped)
        {
            var times = dropped.Count > 1 ? $" ({dropped.Count} times)" : "";
            output.WriteLine($"  dropped {dropped.Key ?? "more"}{times}: {dropped.Reason}");
        }
    }
}
