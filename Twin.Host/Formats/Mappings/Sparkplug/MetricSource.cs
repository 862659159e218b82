namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>One signal's value in a message.</summary>
/// <param name="Time">When it was measured, if its metric says.</param>
internal sealed record MetricReading(SignalMapping Signal, RawValue Value, DateTime? Time);

/// <summary>A device, or an edge node with metrics of its own, that speaks for a unit.</summary>
internal sealed class MetricSource(string unit, MappedMetrics mapped)
{
    private DateTime? lastPublishedAt;

    public string Unit => unit;

    /// <summary>Null until it is born, and after it has died.</summary>
    public BirthCertificate? Birth { get; private set; }

    /// <summary>A death has come, and no birth since. One that was merely never seen to be born is not dead.</summary>
    public bool IsDead { get; private set; }

    /// <summary>It has given a mapped signal, so its death is its unit's.</summary>
    public bool HasSignals { get; private set; }

    public HeldValues Held { get; } = new();

    public void TakeBirth(BirthCertificate birth, SparkplugPayload payload, DateTime arrival, DecodedMessage decoded)
    {
        Birth = birth;
        IsDead = false;
        lastPublishedAt = payload.Time;
        Held.Clear();

        // A birth gives each value as it stands now, however long ago it was measured.
        var readings = ReadMetrics(payload, decoded, out _);
        HasSignals = readings.Count > 0;
        Held.Change(readings, payload.Time, payload.Time, arrival, decoded.AddSample(unit));
    }

    /// <returns>False if the message has something that no birth declared.</returns>
    public bool TakeData(SparkplugPayload payload, DateTime arrival, DecodedMessage decoded)
    {
        if (IsDead)
        {
            decoded.PassOver(unit, "message", "it came after a death, with no birth since", DropCause.Late);
            return false;
        }

        if (payload.Time < lastPublishedAt)
        {
            Held.ForgetTimes();
        }

        lastPublishedAt = payload.Time;
        var readings = ReadMetrics(payload, decoded, out var isDeclared);
        foreach (var late in readings.Where(Held.HasNewer))
        {
            decoded.PassOver(unit, late.Signal.Signal, "a newer value has come already", DropCause.Late);
        }

        readings.RemoveAll(Held.HasNewer);
        foreach (var round in SplitAtRepeats(readings))
        {
            HasSignals = true;
            var takenAt = round.Max(reading => reading.Time ?? payload.Time);
            Held.Change(round, takenAt, payload.Time, arrival, decoded.AddSample(unit));
        }

        // Without a birth, nothing says that a value stands.
        if (Birth is null)
        {
            Held.Clear();
        }

        return isDeclared && Birth is not null;
    }

    public void Die()
    {
        Forget();
        IsDead = true;
    }

    /// <summary>Its birth no longer holds, though it may well be alive.</summary>
    public void Forget()
    {
        Birth = null;
        Held.Clear();
    }

    /// <summary>A message may hold several values of one metric. Each then begins a sample, in order of time.</summary>
    private static List<List<MetricReading>> SplitAtRepeats(List<MetricReading> readings)
    {
        var rounds = new List<List<MetricReading>>();
        foreach (var reading in readings.OrderBy(reading => reading.Time ?? DateTime.MaxValue))
        {
            if (rounds.Count == 0 || rounds[^1].Exists(earlier => earlier.Signal.Signal == reading.Signal.Signal))
            {
                rounds.Add([]);
            }

            rounds[^1].Add(reading);
        }

        DecodedMessage.CheckBatchSize(rounds.Count);
        return rounds;
    }

    private List<MetricReading> ReadMetrics(SparkplugPayload payload, DecodedMessage decoded, out bool isDeclared)
    {
        isDeclared = true;
        var readings = new List<MetricReading>();
        foreach (var metric in payload.Metrics)
        {
            var name = metric.Name;
            if (name is null && metric.Alias is { } known && Birth?.HasAlias(known) == true)
            {
                name = Birth.FindName(known);
            }
            else if (name is null && metric.Alias is { } alias)
            {
                var cause = Birth is null ? "no birth has been heard to name it" : "the birth did not have it";
                decoded.PassOver(unit, "alias", $"the metric with alias {alias} is unknown: {cause}", DropCause.UnknownKey);
                isDeclared = false;
            }

            foreach (var named in name is null ? [] : NamedMetric.Flatten(name, metric))
            {
                if (!mapped.IsRead(named.Name))
                {
                    decoded.NoteUnmapped(named.Name);
                    continue;
                }

                var bornType = Birth?.FindType(named.Name);
                isDeclared &= bornType is not null;
                var type = named.Type == MetricType.Unknown ? bornType.GetValueOrDefault() : named.Type;
                readings.AddRange(ReadUses(named with { Type = type }, decoded));
            }
        }

        return readings;
    }

    private IEnumerable<MetricReading> ReadUses(NamedMetric named, DecodedMessage decoded)
    {
        var (name, type, metric) = named;
        foreach (var (signal, element) in mapped.FindUses(name))
        {
            var value = element is { } index
                ? MetricValues.ReadElement(metric, type, index)
                : MetricValues.ReadScalar(metric, type);
            if (metric.IsHistorical)
            {
                decoded.PassOver(unit, signal.Signal, "the value is historical, and says nothing of the present", DropCause.Late);
            }
            else if (metric.Quality != SparkplugMetric.GoodQuality)
            {
                Held.Remove(signal);
                decoded.PassOver(unit, signal.Signal, $"its quality is {(int)metric.Quality}, not good", DropCause.NoValue);
            }
            else if (value is null)
            {
                Held.Remove(signal);
                decoded.PassOver(unit, signal.Signal, DescribeUnreadable(named, element));
            }
            else
            {
                yield return new MetricReading(signal, value.Value, metric.Time);
            }
        }
    }

    private static string DescribeUnreadable(NamedMetric named, int? element)
    {
        var name = Spelling.Quote(named.Name);
        if (named.Type == MetricType.Unknown)
        {
            return $"no birth has given the type of {name}";
        }

        return element is null ? $"{name} is no number, truth value or text" : $"{name} is no array with an element {element}";
    }
}
