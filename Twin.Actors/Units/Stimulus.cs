using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// The world outside the board: it turns commands into <see cref="Circuit.Conditions"/>, now and as ramps and timed faults run.
/// </summary>
/// <param name="Asked">The inputs as last asked for; a ramp may not have reached them yet.</param>
internal sealed record Stimulus(Inputs Asked, Conditions Conditions)
{
    /// <summary>The corners that VCC has yet to pass, with straight lines between them.</summary>
    public ImmutableArray<VccCorner> VccCourse { get; init; } = [];

    public ImmutableArray<InputRamp> Ramps { get; init; } = [];

    public ImmutableArray<TimedFault> TimedFaults { get; init; } = [];

    public static Stimulus Of(Inputs inputs, long atNs) => new(inputs, Conditions.Of(inputs, atNs));

    public long DueNs()
    {
        var dueNs = VccCourse.IsEmpty ? VirtualTime.Never : VccCourse[0].AtNs;
        foreach (var ramp in Ramps)
        {
            dueNs = Math.Min(dueNs, ramp.NextNs());
        }

        foreach (var timed in TimedFaults)
        {
            dueNs = Math.Min(dueNs, timed.UntilNs);
        }

        return dueNs;
    }

    public Stimulus Obey(UnitCommand command, long nowNs)
    {
        var bench = this with { Conditions = Conditions with { Traceparent = command.Traceparent } };
        bench = command.Clear is { } clear ? bench.Without(fault => clear.Matching?.Covers(fault) ?? true) : bench;
        bench = command.Set is { } set ? bench.Set(set, nowNs, VirtualTime.FromSeconds(command.Ramp ?? 0)) : bench;
        bench = command.Inject is { } injected ? bench.Inject(injected, command, nowNs) : bench;
        return command.Play is { } play ? bench.Steer(SupplyProfiles.Course(play.Profile, nowNs, bench.Asked.Vcc), nowNs) : bench;
    }

    /// <summary>Does what is due at a moment.</summary>
    public Stimulus At(long nowNs)
    {
        var bench = !VccCourse.IsEmpty && VccCourse[0].AtNs <= nowNs ? Steer(VccCourse, nowNs) : this;
        foreach (var ramp in Ramps.Where(ramp => ramp.NextNs() <= nowNs))
        {
            var next = ramp with { Taken = ramp.Taken + 1 };
            bench = bench with
            {
                Conditions = InputRamp.Write(bench.Conditions, ramp.Input, next.Value()),
                Ramps = next.Taken < next.Steps ? bench.Ramps.Replace(ramp, next) : bench.Ramps.Remove(ramp),
            };
        }

        foreach (var timed in TimedFaults.Where(timed => timed.UntilNs <= nowNs))
        {
            bench = bench.Without(fault => fault == timed.Fault);
            bench = bench with { Conditions = bench.Conditions with { Traceparent = timed.Traceparent } };
        }

        return bench;
    }

    private Stimulus Set(InputChange set, long nowNs, long rampNs)
    {
        var asked = Asked.With(set);
        var bench = this with
        {
            Asked = asked,
            Conditions = Conditions with
            {
                En = asked.En,
                SyncHertz = asked.Sync,
                Pwm = Conditions.Pwm with { Frequency = asked.Pwm.Frequency },
                PwmSinceNs = set.Pwm is null ? Conditions.PwmSinceNs : nowNs,
            },
        };
        bench = set.Vcc is { } vcc ? bench.Steer([new(VirtualTime.After(nowNs, rampNs), vcc)], nowNs) : bench;
        bench = bench.Move(RampedInput.Duty, set.Pwm?.Duty, nowNs, rampNs).Move(RampedInput.Ambient, set.Ambient, nowNs, rampNs);
        return bench.Move(RampedInput.Dimming, (set.Vdac ?? set.Vref) is null ? null : asked.DimmingVolts(), nowNs, rampNs);
    }

    private Stimulus Move(RampedInput input, double? to, long nowNs, long rampNs)
    {
        if (to is not { } value)
        {
            return this;
        }

        var (others, from) = (Ramps.RemoveAll(ramp => ramp.Input == input), InputRamp.Read(Conditions, input));
        return rampNs == 0 || from == value
            ? this with { Ramps = others, Conditions = InputRamp.Write(Conditions, input, value) }
            : this with { Ramps = others.Add(InputRamp.Of(input, from, value, nowNs, rampNs)) };
    }

    private Stimulus Steer(ImmutableArray<VccCorner> course, long nowNs)
    {
        var (volts, passed) = (Conditions.Vcc.At(nowNs), 0);
        for (; passed < course.Length && course[passed].AtNs <= nowNs; passed++)
        {
            volts = course[passed].Volts;
        }

        var slope = passed < course.Length
            ? (course[passed].Volts - volts) / VirtualTime.ToSeconds(course[passed].AtNs - nowNs)
            : 0;
        return this with { VccCourse = course[passed..], Conditions = Conditions with { Vcc = new(nowNs, volts, slope) } };
    }

    private Stimulus Inject(Fault fault, UnitCommand command, long nowNs)
    {
        fault = fault is { Kind: FaultKind.LedShort, Leds: null } ? fault with { Leds = 2 } : fault;
        var bench = Without(other => CommandRules.SameDefect(other, fault));
        return bench with
        {
            Conditions = bench.Conditions with { Faults = bench.Conditions.Faults.Add(fault) },
            TimedFaults = command.For is { } seconds
                ? bench.TimedFaults.Add(
                    new(fault, VirtualTime.After(nowNs, VirtualTime.FromSeconds(seconds)), command.Traceparent))
                : bench.TimedFaults,
        };
    }

    private Stimulus Without(Predicate<Fault> gone) => this with
    {
        Conditions = Conditions with { Faults = Conditions.Faults.RemoveAll(gone) },
        TimedFaults = TimedFaults.RemoveAll(timed => gone(timed.Fault)),
    };
}

internal readonly record struct VccCorner(long AtNs, double Volts);

internal sealed record TimedFault(Fault Fault, long UntilNs, string? Traceparent);
