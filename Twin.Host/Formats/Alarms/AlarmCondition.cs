using Twin.Actors.Chips;

namespace Twin.Host.Formats.Alarms;

/// <summary>What a state says about a rule's condition.</summary>
internal enum AlarmVerdict
{
    /// <summary>There is no reading, or it is within the hysteresis. An alarm is neither raised nor cleared.</summary>
    Undecided,
    Met,
    Over,
}

/// <summary>A rule's <c>when</c>: a signal, and the limits or the word that it is compared with.</summary>
internal sealed record AlarmCondition(AlarmSignal Signal)
{
    private const int ShownDigits = 5;

    public double? Above { get; init; }

    public double? Below { get; init; }

    /// <summary>The index of one of the signal's words.</summary>
    public int? Is { get; init; }

    /// <summary>How far back inside its limit a reading must come to clear the alarm.</summary>
    public double Hysteresis { get; init; }

    /// <summary>With several channels, one is enough to meet the condition, and it is over when it is over on all.</summary>
    public AlarmVerdict Judge(UnitState state)
    {
        var hasReading = false;
        var areAllBack = true;
        foreach (var reading in Signal.Read(state))
        {
            if (IsMet(reading.Value, margin: 0))
            {
                return AlarmVerdict.Met;
            }

            hasReading = true;
            areAllBack &= !IsMet(reading.Value, Hysteresis);
        }

        return hasReading && areAllBack ? AlarmVerdict.Over : AlarmVerdict.Undecided;
    }

    /// <summary>Says how a state meets the condition: <c>ambient is 85 °C, above 80 °C</c>.</summary>
    public string Describe(UnitState state)
    {
        var (name, value) = Signal.Read(state).First(reading => IsMet(reading.Value, margin: 0));
        if (!Signal.Words.IsEmpty)
        {
            return $"{name} is {Signal.Words[(int)value]}";
        }

        var limit = value > Above ? $"above {Format(Above)}" : $"below {Format(Below)}";
        return $"{name} is {Format(value)}, {limit}";
    }

    private bool IsMet(double value, double margin) => value > Above - margin || value < Below + margin || value == Is;

    private string Format(double? value) => Engineering.Format(value ?? double.NaN, Signal.Dimension, ShownDigits);
}
