using Twin.Actors.Chips;
using Twin.Actors.Readers.Chips;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Formats.Alarms;

/// <summary>Reads a fleet file's <c>alarms</c>.</summary>
internal static class AlarmRuleReader
{
    /// <summary>Every rule is tried on every state.</summary>
    public const int MaxRules = 100;

    private const double LargestLimit = 1e12;

    /// <summary>Brightness can pass 100 %, but a bare 50 is a mistake for 50%.</summary>
    private static readonly QuantityRange Shares = new(Dimension.Ratio, 0, 2);

    private static readonly QuantityRange Delays = QuantityRange.Time with { Max = 30 * TimeSpan.SecondsPerDay };

    public static ImmutableArray<AlarmRule> ReadAll(DocumentNode list, IEnumerable<Chip> fleetChips)
    {
        var items = list.AsList();
        if (items.Length > MaxRules)
        {
            throw list.Error($"a fleet has at most {MaxRules} alarm rules");
        }

        List<Chip> chips = [.. fleetChips.Concat(ChipFile.BuiltInNames.Select(ChipFile.Load)).DistinctBy(chip => chip.Name)];
        List<AlarmRule> rules = [];
        foreach (var item in items)
        {
            var rule = Read(item, chips);
            if (rules.Exists(other => other.Name == rule.Name))
            {
                throw item.Error($"there is already an alarm '{rule.Name}'");
            }

            rules.Add(rule);
        }

        return [.. rules];
    }

    private static AlarmRule Read(DocumentNode item, List<Chip> chips)
    {
        var rule = item.AsMappingWithKeys("name", "when", "select", "severity");
        var name = ReadName(rule.Require("name"));
        var when = rule.Require("when").AsMappingWithKeys("signal", "above", "below", "is", "hysteresis", "for");
        var signal = AlarmSignals.Read(when.Require("signal"), channelCount: chips.Max(chip => chip.Drivers.Channels));
        return new AlarmRule(
            name,
            rule["severity"]?.ReadEnum<AlarmSeverity>() ?? AlarmSeverity.Warning,
            when["is"] is { } word ? ReadWordCondition(when, word, signal) : ReadLimits(when, signal),
            For: TimeSpan.FromSeconds(when["for"]?.ReadQuantity(Delays) ?? 0),
            rule["select"] is { } select ? ReadScope(select, chips) : new AlarmScope());
    }

    /// <summary>The name is a level of a topic and a segment of a URL, as a unit's id is.</summary>
    private static string ReadName(DocumentNode node)
    {
        var name = node.ReadText().Trim();
        if (!UnitId.IsValid(name))
        {
            throw node.Error($"{Spelling.Quote(name)} will not do: an alarm is named like a unit, and {UnitId.Rule}");
        }

        if (Spelling.AreSame(name, UnitAlarm.HealthName))
        {
            throw node.Error($"'{UnitAlarm.HealthName}' is the service's own alarm; choose another name");
        }

        return name;
    }

    private static AlarmCondition ReadWordCondition(Mapping when, DocumentNode word, AlarmSignal signal)
    {
        if (signal.Words.IsEmpty)
        {
            throw word.Error($"{signal.Name} is a number, so give 'above' or 'below'");
        }

        if ((when["above"] ?? when["below"] ?? when["hysteresis"]) is { } extra)
        {
            throw extra.Error("this cannot be given with 'is'");
        }

        if (signal.IsFlag)
        {
            return new AlarmCondition(signal) { Is = ReadTrueOrFalse(word) };
        }

        var index = signal.Words.IndexOf(word.ReadText().Trim(), 0, Spelling.Comparer);
        if (index < 0)
        {
            throw word.Error($"{Spelling.Quote(word.ReadText())} is not known; {Spelling.Hint(word.ReadText(), signal.Words)}");
        }

        return new AlarmCondition(signal) { Is = index };
    }

    /// <summary>"high" and "low" are refused, because a FAIL pin is low when it is true.</summary>
    private static int ReadTrueOrFalse(DocumentNode word)
    {
        var isLevel = word.IsWord("high") || word.IsWord("low") || word.IsWord("h") || word.IsWord("l");
        if (isLevel || word.TryReadFlag() is not { } flag)
        {
            throw word.ExpectedError("true or false");
        }

        return flag ? 1 : 0;
    }

    private static AlarmCondition ReadLimits(Mapping when, AlarmSignal signal)
    {
        var hasLimit = when["above"] is not null || when["below"] is not null;
        var takesLimits = signal.Words.IsEmpty || (signal.IsFlag && hasLimit);
        if (!takesLimits)
        {
            throw when.Error($"{signal.Name} is no number, so give 'is' with one of {string.Join(", ", signal.Words)}");
        }

        if (!hasLimit)
        {
            throw when.Error("give 'above' or 'below'");
        }

        var range = ChooseRange(signal);
        var condition = new AlarmCondition(signal)
        {
            Above = when["above"]?.ReadQuantity(range),
            Below = when["below"]?.ReadQuantity(range),
            Hysteresis = when["hysteresis"]?.ReadQuantity(range with { Min = 0 }) ?? 0,
        };
        if (condition.Below > condition.Above)
        {
            throw when.Error("every reading would raise it: either limit is enough, so 'below' must be the lower one");
        }

        if (condition.Below + condition.Hysteresis > condition.Above - condition.Hysteresis)
        {
            throw when.Require("hysteresis").Error("it could never clear: this is more than half the way between the limits");
        }

        return condition;
    }

    private static QuantityRange ChooseRange(AlarmSignal signal) => signal.Dimension switch
    {
        Dimension.Ratio => Shares,
        Dimension.Celsius => QuantityRange.Celsius,
        _ => new QuantityRange(signal.Dimension, -LargestLimit, LargestLimit),
    };

    private static AlarmScope ReadScope(DocumentNode node, List<Chip> chips)
    {
        var select = node.AsMappingWithKeys("labels", "chip", "source");
        return new AlarmScope
        {
            Labels = select["labels"] is { } labels ? [.. LabelReader.Read(labels)] : [],
            Chip = select["chip"] is { } chip ? ReadChipName(chip, chips) : null,
            Source = select["source"]?.ReadEnum<UnitSource>(),
        };
    }

    private static string ReadChipName(DocumentNode node, List<Chip> chips)
    {
        var written = node.ReadText().Trim();
        var names = chips.ConvertAll(chip => chip.Name);
        return names.Find(name => Spelling.AreSame(name, written))
            ?? ChipFile.FindBuiltInName(written)
            ?? throw node.Error($"{Spelling.Quote(written)} is not known; {Spelling.Hint(written, names)}");
    }
}
