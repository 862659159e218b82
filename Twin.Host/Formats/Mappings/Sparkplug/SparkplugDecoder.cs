namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>
/// Reads Sparkplug B as a host application does (Sparkplug 3.0, chapter 5). It is no primary host: it publishes no
/// <c>STATE</c>, and no command but the request for a rebirth.
/// </summary>
internal sealed class SparkplugDecoder(TelemetryMapping mapping) : IMessageDecoder
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(5);

    private readonly SparkplugTopics topics = new(mapping);
    private readonly SessionTable sessions = new(new MappedMetrics(mapping.Signals));
    private readonly Lock gate = new();
    private DateTime sweptAt;

    public ImmutableArray<string> Filters => topics.Filters;

    public bool IsStateful => true;

    public void Decode(ReceivedMessage message, DecodedMessage decoded)
    {
        if (SparkplugTopic.Parse(message.Topic) is not { } topic)
        {
            return;
        }

        // An unreadable message is not counted, so the next one shows a gap.
        var payload = SparkplugReader.Read(message.Payload.Span);
        lock (gate)
        {
            var node = sessions.GetOrAddNode(topic);
            node.HeardAt = message.Arrival;
            var source = topics.FindUnit(topic) is { } unit ? sessions.GetOrAddSource(node, topic.Device, unit) : null;
            if (topic.Verb == SparkplugVerb.NDeath)
            {
                TakeNodeDeath(node, topic, payload, decoded);
                return;
            }

            if (topic.Verb == SparkplugVerb.NBirth)
            {
                node.Begin(payload);
                ForgetBirths(node);
            }
            else if (!CountMessage(node, source, payload, decoded))
            {
                return;
            }

            if (source is not null)
            {
                TakeOwnMessage(node, source, topic.Verb, payload, message.Arrival, decoded);
            }

            node.AskIfDue(message.Arrival, decoded);
        }
    }

    public IEnumerable<DecodedMessage> Tick(DateTime now, TimeSpan offlineAfter, Func<string, bool> isWanted)
    {
        var due = new List<DecodedMessage>();
        DecodedMessage Add(EdgeNodeSession node)
        {
            due.Add(new DecodedMessage(mapping, new ReceivedMessage(node.CommandTopic, Payload: default, now)));
            return due[^1];
        }

        lock (gate)
        {
            if ((now - sweptAt).Duration() >= SweepInterval)
            {
                sweptAt = now;
                sessions.Sweep(now);
            }

            foreach (var node in sessions.Nodes)
            {
                if (node.IsRequestDue(now))
                {
                    node.AskIfDue(now, Add(node));
                }

                foreach (var source in node.Sources.Values)
                {
                    if (source.Held.IsRepeatDue(now, offlineAfter) && isWanted(source.Unit))
                    {
                        source.Held.Repeat(now, Add(node).AddSample(source.Unit));
                    }
                }
            }
        }

        return due;
    }

    public void NoteMissedMessages()
    {
        lock (gate)
        {
            foreach (var node in sessions.Nodes.Where(node => node.Sources.Values.Any(source => !source.IsDead)))
            {
                Distrust(node);
            }
        }
    }

    /// <summary>A device's message needs its unit. Any message also moves its node's count, so it needs the node.</summary>
    public bool MayPublish(ReceivedMessage message, DeviceRights device)
    {
        if (SparkplugTopic.Parse(message.Topic) is not { } topic)
        {
            return false;
        }

        var ownsUnit = topics.FindUnit(topic) is not { } unit || device.Owns(unit);
        return ownsUnit && MayUseNode(topic, device);
    }

    /// <summary>An edge node must hear its own commands, and may wait for a primary host's <c>STATE</c>.</summary>
    public bool MaySubscribe(string filter, DeviceRights device)
    {
        if (filter.StartsWith($"{SparkplugTopic.Namespace}/STATE/", StringComparison.Ordinal))
        {
            return filter.Split('/') is [_, _, not "#"];
        }

        return topics.FindCommandedNode(filter) is { } node && MayUseNode(node, device);
    }

    /// <returns>False if the message is not to be read.</returns>
    private static bool CountMessage(EdgeNodeSession node, MetricSource? source, SparkplugPayload payload, DecodedMessage decoded)
    {
        // A message that is only being looked at stands in no count.
        var step = decoded.Survey is null ? node.Count(payload) : SequenceStep.Next;
        if (step == SequenceStep.Late)
        {
            if (source is not null)
            {
                decoded.PassOver(source.Unit, "seq", $"message {payload.Seq} came again, or out of order", DropCause.Late);
            }

            return false;
        }

        if (step == SequenceStep.AfterGap)
        {
            Distrust(node);
            if (source is not null)
            {
                decoded.PassOver(source.Unit, "seq", $"messages before number {payload.Seq} were lost", DropCause.NoValue);
            }
        }

        node.NeedsRebirth |= !node.IsBorn && source is not null;
        return true;
    }

    /// <summary>What was missed may have been a change or a death, so no value is known to stand any more.</summary>
    private static void Distrust(EdgeNodeSession node)
    {
        foreach (var source in node.Sources.Values)
        {
            source.Held.Clear();
            node.NeedsRebirth = true;
        }
    }

    private static void ForgetBirths(EdgeNodeSession node)
    {
        foreach (var source in node.Sources.Values)
        {
            source.Forget();
        }
    }

    private static void Bury(MetricSource source, DecodedMessage decoded)
    {
        // A source that was born with none of the mapped signals does not speak for its unit.
        var speaksForUnit = source.HasSignals || source.Birth is null;
        if (speaksForUnit && !source.IsDead)
        {
            decoded.MarkOffline(source.Unit);
        }

        source.Die();
    }

    private void TakeNodeDeath(EdgeNodeSession node, SparkplugTopic topic, SparkplugPayload payload, DecodedMessage decoded)
    {
        if (!node.IsEndedBy(payload))
        {
            return;
        }

        if (node.Sources.Count == 0 && topics.FindUnitOfNode(topic) is { } unit)
        {
            decoded.MarkOffline(unit);
        }

        node.End();
        foreach (var source in node.Sources.Values)
        {
            Bury(source, decoded);
        }
    }

    private void TakeOwnMessage(
        EdgeNodeSession node, MetricSource source, SparkplugVerb verb, SparkplugPayload payload, DateTime arrival,
        DecodedMessage decoded)
    {
        switch (verb)
        {
            case SparkplugVerb.NBirth or SparkplugVerb.DBirth:
                source.TakeBirth(sessions.Certify(source, payload), payload, arrival, decoded);
                break;
            case SparkplugVerb.DDeath:
                Bury(source, decoded);
                break;
            default:
                node.NeedsRebirth |= !source.TakeData(payload, arrival, decoded);
                break;
        }
    }

    /// <summary>
    /// A node that is a unit is that unit's. A gateway is of the user who has its name, or else of one who has every unit that
    /// has been heard through it.
    /// </summary>
    private bool MayUseNode(SparkplugTopic topic, DeviceRights device)
    {
        if (topics.FindUnitOfNode(topic) is { } unit)
        {
            return device.Owns(unit);
        }

        if (device.Name == topic.Edge || device.Owns(topic.Edge))
        {
            return true;
        }

        lock (gate)
        {
            return sessions.Find(topic)?.Sources.Values.All(source => device.Owns(source.Unit)) ?? true;
        }
    }
}
