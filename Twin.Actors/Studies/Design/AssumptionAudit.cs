using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>Finds the assumed constants that a broken rule rests on. Such a rule only warns.</summary>
/// <remarks>
/// A rule names the constants that decide it. Others only shift it a little: limits assumed round a known typical value, the drop
/// across an outside transistor, and a FET's capacitance. One of those counts if the rule holds with a kinder guess at it.
/// </remarks>
internal static class AssumptionAudit
{
    /// <summary>The smallest FET in the datasheets' power examples, which is BD8113's.</summary>
    private const double SmallGateFarads = 500e-12;

    /// <returns>The constants' paths, or the names of parts that the board leaves out.</returns>
    public static ImmutableArray<string> FindAssumed(DesignRule rule, BoardModel model)
    {
        var assumed = rule.RestsOn.OfType<Constant>().Where(constant => constant.Origin == ConstantOrigin.Assumed).ToList();
        var deciding = assumed.Where(IsWhollyAssumed).Select(constant => constant.Path);
        var shifting = ListKinderGuesses(model, assumed)
            .Where(guess => Holds(rule, guess.Model))
            .SelectMany(guess => guess.Names);
        return [.. deciding.Concat(shifting).Distinct()];
    }

    /// <summary>Whether the rule could only warn, however far it were broken.</summary>
    public static bool IsDecidedByGuess(DesignRule rule) => rule.RestsOn.Any(IsWhollyAssumed);

    private static bool IsWhollyAssumed(Constant? constant) =>
        constant is { Origin: ConstantOrigin.Assumed, HasKnownTypical: false };

    private static bool Holds(DesignRule rule, BoardModel model) =>
        Worksheet.Calculate(model).Rules.Exists(other => other.Name == rule.Name && other.IsSatisfied);

    private static IEnumerable<KinderGuess> ListKinderGuesses(BoardModel model, List<Constant> assumed)
    {
        var chip = model.Chip;
        var withAssumedLimits = assumed.FindAll(constant => constant.HasKnownTypical);
        if (withAssumedLimits.Count > 0)
        {
            var names = withAssumedLimits.Select(constant => constant.Path);
            yield return new KinderGuess([.. names], model with { Chip = RemoveAssumedLimits(chip) });
        }

        if (chip.Drivers.PinBelowCathode is { Origin: ConstantOrigin.Assumed } drop)
        {
            double[] volts = [0, 2 * drop.Typ];
            foreach (var guess in volts)
            {
                var drivers = chip.Drivers with { PinBelowCathode = drop with { Typ = guess } };
                yield return new KinderGuess([drop.Path], model with { Chip = chip with { Drivers = drivers } });
            }
        }

        Part[] fets = [Part.CIssLow, Part.CIssHigh];
        var notGiven = fets.Where(fet => model.GetPartValue(fet) is null).ToList();
        var parts = model.Board.Parts.AddRange(notGiven.Select(fet => KeyValuePair.Create(fet, SmallGateFarads)));
        var withSmallFets = model with { Board = model.Board with { Parts = parts } };
        yield return new KinderGuess([.. notGiven.Select(fet => fet.Wire())], withSmallFets);
    }

    private static Chip RemoveAssumedLimits(Chip chip)
    {
        static ImmutableArray<Threshold> NarrowAll(ImmutableArray<Threshold> thresholds) => [.. thresholds.Select(NarrowLevels)];

        return chip with
        {
            Drivers = chip.Drivers with { Regulation = Narrow(chip.Drivers.Regulation) },
            Protections = [.. chip.Protections.Select(rule => rule with { Trips = [.. rule.Trips.Select(NarrowAll)] })],
        };
    }

    private static Threshold NarrowLevels(Threshold threshold) => threshold with
    {
        Level = threshold.Level is { } level ? Narrow(level) : null,
        Hysteresis = threshold.Hysteresis is { } hysteresis ? Narrow(hysteresis) : null,
        Release = threshold.Release is { } release ? Narrow(release) : null,
    };

    private static Constant Narrow(Constant constant)
    {
        var hasAssumedLimits = constant is { Origin: ConstantOrigin.Assumed, HasKnownTypical: true };
        return hasAssumedLimits ? constant with { Min = constant.Typ, Max = constant.Typ } : constant;
    }

    /// <summary>The board with other values for some assumed constants.</summary>
    private sealed record KinderGuess(ImmutableArray<string> Names, BoardModel Model);
}
