using static System.FormattableString;

namespace Twin.Contracts;

/// <summary>Events, faults and commands in plain words, for timelines and dashboards. The wording is no contract.</summary>
public static class Sentences
{
    public static string Describe(this UnitEvent happening) =>
        Sentence(happening) + (happening.Repeats is { } times ? Invariant($" ({times} times)") : "");

    public static string Describe(this Fault fault)
    {
        var (part, channel) = (fault.Part?.Wire() ?? "a part", On(fault.Channel));
        return fault.Kind switch
        {
            FaultKind.LedOpen => $"open string{channel}",
            FaultKind.LedShort =>
                (fault.Leds switch { null => "LEDs", 1 => "1 LED", var n => Invariant($"{n} LEDs") }) + $" shorted{channel}",
            FaultKind.LedGndShort => $"LED pin shorted to ground{channel}",
            FaultKind.VfDrift =>
                fault.Volts is { } volts ? Invariant($"Vf drift of {volts:+0.###;-0.###} V{channel}") : $"Vf drift{channel}",
            FaultKind.VoutShort => "VOUT shorted to ground",
            FaultKind.PartOpen => $"{part} open{channel}",
            FaultKind.PartShort => $"{part} shorted{channel}",
            _ => fault.Value is { } value ? Invariant($"{part} drifted to {value:G6}{channel}") : $"{part} drifted{channel}",
        };
    }

    public static string Describe(this Candidate candidate) =>
        candidate.Fault.Describe() + (candidate.With is { } second ? $", with {second.Describe()}" : "");

    public static string Describe(this UnitCommand command)
    {
        string?[] parts =
        [
            command.Clear is { } clear ? $"clear {clear.Matching?.Describe() ?? "all faults"}" : null,
            command.Set is { } set ? $"set {Describe(set)}{Lasting("over", command.Ramp)}" : null,
            command.Inject is { } fault ? $"inject {fault.Describe()}{Lasting("for", command.For)}" : null,
            command.Play is { } play ? $"play {play.Profile.Wire()}" : null,
        ];
        return string.Join("; ", parts.OfType<string>());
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

    private static string Sentence(UnitEvent happening) => happening switch
    {
        Detected e => $"{e.Protection.Title()} detected{On(e.Channel)}{Because(e.Cause)}",
        Released e => $"{e.Protection.Title()} released{On(e.Channel)}",
        Latched { Channel: { } channel } e => Invariant($"Channel {channel} latched off: {e.Cause ?? e.Protection.Title()}"),
        Latched e => $"{e.Protection.Title()} latched everything off{Because(e.Cause)}",
        FailChanged e => $"{e.Pin?.Wire() ?? "FAIL"} {(e.Asserted ? "asserted" : "released")}"
            + (e.Protection is { } cause ? $" ({cause.Title()}{On(e.Channel)})" : ""),
        ModeChanged e => Describe(e.Mode),
        CommandApplied e => $"Command: {e.ToCommand().Describe()}",
        RuleBroken e => $"Warning: {e.Message}",
        CameOnline => "Began to report",
        WentOffline => "Stopped reporting",
        Diverged e => Invariant($"{e.Signal} parted from the twin: {e.Measured:G4} measured, {e.Expected:G4} expected"),
        Converged e => $"{e.Signal} agrees with the twin again",
        Diagnosed { Candidates: [{ With: not null } pair, ..] } => $"Best explanation: {pair.Describe()}",
        Diagnosed { Candidates: [var best, ..] } e => "Best explanation: "
            + string.Join(", or ", e.Candidates.Where(other => other.Score == best.Score).Select(other => other.Describe())),
        Diagnosed => "No fault is needed to explain it any more",
        _ => happening.Kind,
    };

    private static string Describe(Mode mode) => mode switch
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

    private static string Describe(InputChange set)
    {
        string?[] parts =
        [
            set.Vcc is { } vcc ? Invariant($"VCC {vcc:G6} V") : null,
            set.En is { } en ? en ? "EN high" : "EN low" : null,
            set.Pwm?.Frequency is { } hertz ? Invariant($"PWM {hertz:G7} Hz") : null,
            set.Pwm?.Duty is { } duty ? Invariant($"duty {duty * 100:G6} %") : null,
            set.Ambient is { } ambient ? Invariant($"ambient {ambient:G6} °C") : null,
            set.Sync is { } sync ? sync == 0 ? "SYNC off" : Invariant($"SYNC {sync / 1000:G7} kHz") : null,
            set.Vdac is { } vdac ? Invariant($"VDAC {vdac:G6} V") : null,
            set.Vref is { } vref ? Invariant($"VREF {vref:G6} V") : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    private static string On(int? channel) => channel is null ? "" : Invariant($" on channel {channel}");

    private static string Because(string? cause) => cause is null ? "" : $": {cause}";

    private static string Lasting(string word, double? seconds) => seconds switch
    {
        null => "",
        < 1 => Invariant($" {word} {seconds * 1000:G6} ms"),
        _ => Invariant($" {word} {seconds:G6} s"),
    };
}
