namespace Twin.Host.Formats.Mappings;

/// <summary>
/// Gives a device's message to each mapping that hears its topic, and sorts what they find by unit. It knows no broker and no
/// running fleet, so the service, <c>twin telemetry</c> and <c>twin diagnose</c> all read a message in the same way.
/// </summary>
internal sealed class MessageRouter
{
    private readonly GroupMembership membership;

    public MessageRouter(GroupMembership membership)
    {
        this.membership = membership;

        // Groups that discover come first, since only they can do anything with a unit that nobody knows.
        Routes = [.. membership.Groups.OrderBy(group => !group.Discovers).SelectMany(MessageDecoders.CreateRoutes)];
    }

    public ImmutableArray<MappingRoute> Routes { get; }

    public bool HasStatefulRoute => Routes.Any(route => route.Decoder.IsStateful);

    /// <summary>The filters that cover every mapping and will. They may overlap.</summary>
    public IEnumerable<string> ListFilters()
    {
        var wills = Routes.Select(route => route.Mapping.Will?.Topic.Filter).OfType<string>();
        return Routes.SelectMany(route => route.Decoder.Filters).Concat(wills).Distinct();
    }

    /// <summary>Whether a mapping reads what this unit sends on the service's own topic.</summary>
    /// <param name="exists">Whether a unit is in the fleet. One that a PUT made is not mapped.</param>
    public bool MapsOwnTopic(string unit, Func<string, bool> exists)
    {
        var group = membership.FindGroup(unit);
        foreach (var route in Routes)
        {
            if (!route.IsOnOwnTopic)
            {
                continue;
            }

            if (route.Group == group || (group is null && route.Group.Discovers && !membership.IsListed(unit) && !exists(unit)))
            {
                return true;
            }
        }

        return false;
    }

    /// <param name="isWanted">Picks the units of interest. A message whose topic names another unit is not even parsed.</param>
    public RoutedMessage Read(ReceivedMessage message, Func<string, bool> isWanted, MessageSurvey? survey = null)
    {
        var routed = new RoutedMessage();
        if (ReadWill(message, isWanted, routed))
        {
            return routed;
        }

        string? stray = null;
        var isHeard = false;
        foreach (var route in Routes)
        {
            if (!route.Hears(message.Topic, out var unit))
            {
                continue;
            }

            if (unit is not null && !isWanted(unit))
            {
                continue;
            }

            if (unit is not null && FindObjection(route, unit) is { } objection)
            {
                stray = objection;
                continue;
            }

            isHeard = true;
            ReadWith(route, message, unit, isWanted, survey, routed);
        }

        if (!isHeard && stray is not null)
        {
            routed.Problems.Add(stray);
        }

        return routed;
    }

    /// <summary>What comes due as time passes: values that still stand, and requests that had to wait.</summary>
    public RoutedMessage Tick(DateTime now, Func<string, bool> isWanted)
    {
        var routed = new RoutedMessage();
        foreach (var route in Routes.Where(route => route.Decoder.IsStateful))
        {
            bool IsOfRoute(string unit) => isWanted(unit) && MayRead(route, unit);
            foreach (var decoded in route.Decoder.Tick(now, route.Group.OfflineAfter, IsOfRoute))
            {
                Collect(route, decoded, isWanted, routed);
            }
        }

        return routed;
    }

    /// <inheritdoc cref="IMessageDecoder.NoteMissedMessages"/>
    public void NoteMissedMessages()
    {
        foreach (var route in Routes)
        {
            route.Decoder.NoteMissedMessages();
        }
    }

    private static string DescribeBadId(string unit) => $"{Spelling.Quote(unit)} is no unit's id: {UnitId.Rule}";

    private bool MayRead(MappingRoute route, string unit) => membership.MayRead(route.Group, unit);

    private string? FindObjection(MappingRoute route, string unit)
    {
        if (!UnitId.IsValid(unit))
        {
            return DescribeBadId(unit);
        }

        return MayRead(route, unit) ? null : $"{unit} is not of a group that is mapped to this topic";
    }

    /// <returns>True if the message is a will or its opposite, such as <c>Online</c>, and so holds no sample.</returns>
    private bool ReadWill(ReceivedMessage message, Func<string, bool> isWanted, RoutedMessage routed)
    {
        var isWill = false;
        foreach (var route in Routes)
        {
            if (route.Mapping.Will is not { } will || route.FindWillUnit(message.Topic) is not { } unit)
            {
                continue;
            }

            if (FindObjection(route, unit) is not null)
            {
                continue;
            }

            var saysOffline = will.SaysOffline(message.Payload.Span);
            var carriesSamplesToo = will.Topic.Text == route.Mapping.Topic.Text;
            isWill |= saysOffline || !carriesSamplesToo;
            if (saysOffline && isWanted(unit))
            {
                routed.Merge(new HeardUnit(unit, route.Group) { IsOffline = true });
            }
        }

        return isWill;
    }

    private void ReadWith(
        MappingRoute route, ReceivedMessage message, string? topicUnit, Func<string, bool> isWanted, MessageSurvey? survey,
        RoutedMessage routed)
    {
        // An empty message clears a retained one (MQTT 5, 3.3.1.3), and says nothing.
        if (message.Payload.IsEmpty && route.Mapping.Format != PayloadFormat.Value && !route.Decoder.IsStateful)
        {
            return;
        }

        DecodedMessage decoded;
        try
        {
            decoded = route.Decode(message, topicUnit, survey);
        }
        catch (InputException problem)
        {
            var unit = topicUnit ?? route.Mapping.Topic.Match(message.Topic)?.Unit;
            if (unit is null || !UnitId.IsValid(unit))
            {
                routed.Problems.Add(problem.Message);
            }
            else if (isWanted(unit) && MayRead(route, unit))
            {
                routed.Merge(new HeardUnit(unit, route.Group) { Error = problem.Message });
            }

            return;
        }

        Collect(route, decoded, isWanted, routed);
    }

    private void Collect(MappingRoute route, DecodedMessage decoded, Func<string, bool> isWanted, RoutedMessage routed)
    {
        routed.Problems.AddRange(decoded.Problems);
        routed.Requests.AddRange(decoded.Requests);
        foreach (var unit in decoded.Units)
        {
            if (!UnitId.IsValid(unit))
            {
                routed.Problems.Add(DescribeBadId(unit));
            }
            else if (isWanted(unit) && MayRead(route, unit))
            {
                routed.Merge(decoded.Build(unit, route.Group));
            }
        }
    }
}
