using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>The values and rules of one pass through the procedure, in the order in which its steps write them down.</summary>
internal sealed class Worksheet
{
    private Worksheet()
    {
    }

    public List<DesignValue> Values { get; } = [];

    public List<DesignRule> Rules { get; } = [];

    public static Worksheet For(BoardModel model)
    {
        var (sheet, stage) = (new Worksheet(), new SizedStage(model));
        OutputSteps.Work(stage, sheet);
        CoilSteps.Work(stage, sheet);
        LoopSteps.Work(stage, sheet);
        DividerSteps.Work(stage, sheet);
        TimingSteps.Work(stage, sheet);
        HeatSteps.Work(stage, sheet);
        RangeSteps.Work(stage, sheet);
        return sheet;
    }

    /// <summary>Writes a value down, unless the board makes it meaningless, and hands it back.</summary>
    public double Note(string name, double value, Dimension dimension, string meaning)
    {
        if (double.IsFinite(value))
        {
            Values.Add(new DesignValue(name, value, dimension, meaning));
        }

        return value;
    }

    public void Check(DesignRule rule) => Rules.Add(rule);
}
