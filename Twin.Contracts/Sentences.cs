using static System.FormattableString;

namespace Twin.Contracts;

/// <summary>Events, faults and commands in plain words, for timelines and dashboards. The wording is no contract.</summary>
public static class Sentences
{
    public static string Describe(this UnitEvent happening)
    {
        var sentence = DescribeOnce(happening);
        return happening.Repeats is null ? sentence : Invariant($"{sentence} ({happening.Repeats} times)");
    }

    public static string Describe(this Fault fault) => fault.Kind.Declaration().Describe(fault) + OnChannel(fault.Channel);

    public static string Describe(this Candidate candidate)
    {
        var first = candidate.Fault.Describe();
        return candidate.With is null ? first : $"{first}, with {candidate.With.Describe()}";
    }

    public static string Describe(this UnitCommand command)
    {
        var actions = new List<string>();
        if (command.Clear is { } clear)
        {
            actions.Add($"clear {clear.Matching?.Describe() ?? "all faults"}");
        }

        if (command.Set is { } set)
        {
            actions.Add($"set {DescribeInputs(set)}{Duration("over", command.Ramp)}");
        }

        if (command.Inject is { } fault)
        {
            actions.Add($"inject {fault.Describe()}{Duration("for", command.For)}");
        }

        if (command.Play is { } play)
        {
            actions.Add($"play {play.Profile.Wire()}");
        }

        if (command.Advance is not null)
        {
            var stop = command.Until is null ? "" : " or until a FAIL pin changes";
            actions.Add($"advance{Duration("by", command.Advance)}{stop}");
        }

        return string.Join("; ", actions);
    }

    /// <summary>A protection as the datasheets name it.</summary>
    public static string Title(this Protection protection) => protection switch
    {
        Protection.LedOpen => "LED open",
        Protection.LedShort => "LED short",
        Protection.LedGndShort => "LED ground short",
        Protection.IsetShort => "ISET short",
        Protection.RtShort => "RT short",
        Protection.PwmLow => "PWM low",
        _ => protection.Wire().ToUpperInvariant(),
    };

    private static string DescribeOnce(UnitEvent unitEvent) => unitEvent switch
    {
        Detected e => $"{e.Protection.Title()} detected{OnChannel(e.Channel)}{Because(e.Cause)}",
        Released e => $"{e.Protection.Title()} released{OnChannel(e.Channel)}",
        Latched { Channel: null } e => $"{e.Protection.Title()} latched everything off{Because(e.Cause)}",
        Latched e => Invariant($"Channel {e.Channel} latched off: {e.Cause ?? e.Protection.Title()}"),
        FailChanged e => DescribeFail(e),
        ModeChanged e => DescribeMode(e.Mode),
        CommandApplied e => $"Command: {e.ToCommand().Describe()}",
        RuleBroken e => $"Warning: {e.Message}",
        CameOnline => "Began to report",
        WentOffline => "Stopped reporting",
        Diverged e => Invariant($"{e.Signal} parted from the twin: {e.Measured:G4} measured, {e.Expected:G4} expected"),
        Converged e => $"{e.Signal} agrees with the twin again",
        Diagnosed e => DescribeDiagnosis(e),
        _ => unitEvent.Kind,
    };

    private static string DescribeFail(FailChanged fail)
    {
        var pin = fail.Pin?.Wire() ?? "FAIL";
        var change = fail.Asserted ? "asserted" : "released";
        if (fail.Protection is not { } cause)
        {
            return $"{pin} {change}";
        }

        return $"{pin} {change} ({cause.Title()}{OnChannel(fail.Channel)})";
    }

    private static string DescribeDiagnosis(Diagnosed diagnosis)
    {
        if (diagnosis.Candidates.IsEmpty)
        {
            return "No fault is needed to explain it any more";
        }

        // A pair of faults is listed twice, once for each half, so only its first entry is told.
        var best = diagnosis.Candidates[0];
        if (best.With is not null)
        {
            return $"Best explanation: {best.Describe()}";
        }

        var tied = diagnosis.Candidates.Where(candidate => candidate.Score == best.Score);
        return "Best explanation: " + string.Join(", or ", tied.Select(Describe));
    }

    private static string DescribeMode(Mode mode) => mode switch
    {
        Mode.Off => "Switched off",
        Mode.Lockout => "Locked out by undervoltage",
        Mode.Starting => "Starting",
        Mode.Running => "Running: soft start is over",
        Mode.Sleeping => "Asleep until PWM rises",
        Mode.ThermalShutdown => "Shut down by heat",
        Mode.Latched => "Latched off until EN or UVLO resets it",
        _ => "Stopping: VOUT drains through the LEDs",
    };

    private static string DescribeInputs(InputChange set)
    {
        string?[] changes =
        [
            set.Vcc is { } vcc ? Invariant($"VCC {vcc:G6} V") : null,
            set.En is { } en ? DescribeEn(en) : null,
            set.Pwm?.Level is { } level ? $"PWM {level.Wire()}" : null,
            set.Pwm?.Frequency is { } hertz ? Invariant($"PWM {hertz:G7} Hz") : null,
            set.Pwm?.Duty is { } duty ? Invariant($"duty {duty * 100:G6} %") : null,
            set.Ambient is { } ambient ? Invariant($"ambient {ambient:G6} °C") : null,
            set.Sync is { } sync ? DescribeSync(sync) : null,
            set.Vdac is { } vdac ? Invariant($"VDAC {vdac:G6} V") : null,
            set.Vref is { } vref ? Invariant($"VREF {vref:G6} V") : null,
        ];
        return string.Join(", ", changes.OfType<string>());
    }

    private static string DescribeEn(bool high) => high ? "EN high" : "EN low";

    private static string DescribeSync(double hertz) => hertz == 0 ? "SYNC off" : Invariant($"SYNC {hertz / 1000:G7} kHz");

    private static string OnChannel(int? channel) => channel is null ? "" : Invariant($" on channel {channel}");

    private static string Because(string? cause) => cause is null ? "" : $": {cause}";

    private static string Duration(string preposition, double? seconds) => seconds switch
    {
        null => "",
        < 1 => Invariant($" {preposition} {seconds * 1000:G6} ms"),
        _ => Invariant($" {preposition} {seconds:G6} s"),
    };
}
