using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>The values and rules of one pass through the procedure, in the order in which they are reported.</summary>
internal sealed class Worksheet
{
    private Worksheet()
    {
    }

    public List<DesignValue> Values { get; } = [];

    public List<DesignRule> Rules { get; } = [];

    /// <summary>Works through every step of the procedure for a board.</summary>
    public static Worksheet Calculate(BoardModel model)
    {
        var sheet = new Worksheet();
        var stage = new SizedStage(model);
        OutputSteps.Apply(stage, sheet);
        CoilSteps.Apply(stage, sheet);
        LoopSteps.Apply(stage, sheet);
        DividerSteps.Apply(stage, sheet);
        TimingSteps.Apply(stage, sheet);
        HeatSteps.Apply(stage, sheet);
        RangeSteps.Apply(stage, sheet);
        return sheet;
    }

    /// <summary>Adds a value to the report, unless it is null or not finite, as where it does not apply to the board.</summary>
    public void AddValue(string name, double? value, Dimension dimension, string meaning)
    {
        if (value is { } known && double.IsFinite(known))
        {
            Values.Add(new DesignValue(name, known, dimension, meaning));
        }
    }

    public void AddRule(DesignRule rule) => Rules.Add(rule);

    /// <summary>Adds a rule whose limits are a range from the chip's file.</summary>
    public void AddRule(Bounds limits, DesignRule rule) => Rules.Add(rule with
    {
        Min = limits.Min?.Typ,
        Max = limits.Max?.Typ,
        RestsOn = [.. rule.RestsOn, limits.Min, limits.Max],
    });
}
