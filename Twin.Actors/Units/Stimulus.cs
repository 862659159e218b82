using System.Text.Json.Serialization;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// The inputs and faults that are applied to the board from outside. It turns commands into <see cref="Circuit.Conditions"/>: at
/// once, and later as ramps run and timed faults expire.
/// </summary>
/// <param name="RequestedInputs">The inputs as last asked for; a ramp may not have reached them yet.</param>
internal sealed record Stimulus([property: JsonPropertyName("Asked")] Inputs RequestedInputs, Conditions Conditions)
{
    /// <summary>The remaining points of VCC's piecewise-linear waveform.</summary>
    public ImmutableArray<VccCorner> VccCourse { get; init; } = [];

    public ImmutableArray<InputRamp> Ramps { get; init; } = [];

    public ImmutableArray<TimedFault> TimedFaults { get; init; } = [];

    public static Stimulus FromInputs(Inputs inputs, long atNs) => new(inputs, Conditions.FromInputs(inputs, atNs));

    /// <summary>When <see cref="ApplyDueChanges"/> next has something to do.</summary>
    public long NextDueNs()
    {
        var dueNs = VccCourse.IsEmpty ? VirtualTime.Never : VccCourse[0].AtNs;
        dueNs = Math.Min(dueNs, Conditions.Edges?.HeldFromNs ?? VirtualTime.Never);
        foreach (var ramp in Ramps)
        {
            dueNs = Math.Min(dueNs, ramp.NextStepNs());
        }

        foreach (var timed in TimedFaults)
        {
            dueNs = Math.Min(dueNs, timed.UntilNs);
        }

        return dueNs;
    }

    /// <summary>Applies the parts of a command in the order clear, set, inject, play.</summary>
    public Stimulus ApplyCommand(UnitCommand command, long nowNs)
    {
        var next = WithTrace(command.Traceparent);
        if (command.Clear is { } clear)
        {
            next = next.RemoveFaults(fault => clear.Matching is null || clear.Matching.Covers(fault));
        }

        if (command.Set is { } set)
        {
            next = next.SetInputs(set, nowNs, rampNs: VirtualTime.FromSeconds(command.Ramp ?? 0));
        }

        if (command.Inject is { } injected)
        {
            next = next.InjectFault(injected, command, nowNs);
        }

        if (command.Play is { } play)
        {
            next = next.FollowVccCourse(SupplyProfiles.CreateCourse(play.Profile, nowNs, next.RequestedInputs.Vcc), nowNs);
        }

        return next;
    }

    /// <summary>Passes the VCC corners, takes the ramp steps and ends the timed faults that are due.</summary>
    public Stimulus ApplyDueChanges(long nowNs)
    {
        var next = this;
        if (!VccCourse.IsEmpty && VccCourse[0].AtNs <= nowNs)
        {
            next = FollowVccCourse(VccCourse, nowNs);
        }

        if (Conditions.Edges is { } edges && edges.HeldFromNs <= nowNs)
        {
            next = next.WithEdges(edges.Hold());
        }

        foreach (var ramp in Ramps.Where(ramp => ramp.NextStepNs() <= nowNs))
        {
            next = next.TakeStep(ramp);
        }

        foreach (var timed in TimedFaults.Where(timed => timed.UntilNs <= nowNs))
        {
            next = next.RemoveFaults(fault => fault == timed.Fault).WithTrace(timed.Traceparent);
        }

        return next;
    }

    private Stimulus WithTrace(string? traceparent) => this with { Conditions = Conditions with { Traceparent = traceparent } };

    private Stimulus TakeStep(InputRamp ramp)
    {
        var stepped = ramp with { Taken = ramp.Taken + 1 };
        var hasMoreSteps = stepped.Taken < stepped.Steps;
        return this with
        {
            Conditions = InputRamp.WriteInput(Conditions, ramp.Input, stepped.CurrentValue()),
            Ramps = hasMoreSteps ? Ramps.Replace(ramp, stepped) : Ramps.Remove(ramp),
        };
    }

    private Stimulus SetInputs(InputChange set, long nowNs, long rampNs)
    {
        if (set.Pwm?.Level is { } level)
        {
            var edges = PwmEdges.Drive(Conditions.Edges, Conditions.Pwm, high: level == PinLevel.High, nowNs);
            return WithEdges(edges).SetInputs(set with { Pwm = null }, nowNs, rampNs);
        }

        // EN, SYNC and the PWM frequency change at once. Setting PWM begins a new period.
        var requested = RequestedInputs.With(set);
        var next = this with
        {
            RequestedInputs = requested,
            Conditions = Conditions with
            {
                En = requested.En,
                SyncHertz = requested.Sync,
                Pwm = Conditions.Pwm with { Frequency = requested.Pwm.Frequency },
                PwmSinceNs = set.Pwm is null ? Conditions.PwmSinceNs : nowNs,
                Edges = set.Pwm is null ? Conditions.Edges : null,
            },
        };

        // The others follow the ramp, if there is one.
        if (set.Vcc is { } vcc)
        {
            next = next.FollowVccCourse([new VccCorner(VirtualTime.After(nowNs, rampNs), vcc)], nowNs);
        }

        if (set.Pwm?.Duty is { } duty)
        {
            next = next.MoveInput(RampedInput.Duty, duty, nowNs, rampNs);
        }

        if (set.Ambient is { } ambient)
        {
            next = next.MoveInput(RampedInput.Ambient, ambient, nowNs, rampNs);
        }

        var setsDimming = set.Vdac is not null || set.Vref is not null;
        if (setsDimming && requested.DimmingVolts() is { } dimmingVolts)
        {
            next = next.MoveInput(RampedInput.Dimming, dimmingVolts, nowNs, rampNs);
        }

        return next;
    }

    /// <summary>What is measured of the edges stands in for the frequency and the duty. It ends any ramp of the duty.</summary>
    private Stimulus WithEdges(PwmEdges edges) => this with
    {
        RequestedInputs = RequestedInputs with { Pwm = edges.Measured },
        Conditions = Conditions with { Pwm = edges.Measured, Edges = edges },
        Ramps = Ramps.RemoveAll(ramp => ramp.Input == RampedInput.Duty),
    };

    /// <summary>Sets an input, or starts a ramp to the value. Any earlier ramp of that input is cancelled.</summary>
    private Stimulus MoveInput(RampedInput input, double to, long nowNs, long rampNs)
    {
        var otherRamps = Ramps.RemoveAll(ramp => ramp.Input == input);
        var from = InputRamp.ReadInput(Conditions, input);
        if (rampNs == 0 || from == to)
        {
            return this with { Ramps = otherRamps, Conditions = InputRamp.WriteInput(Conditions, input, to) };
        }

        return this with { Ramps = otherRamps.Add(InputRamp.Start(input, from, to, nowNs, rampNs)) };
    }

    /// <summary>Jumps to the last corner that is due, and sets VCC on the straight line to the one after it.</summary>
    private Stimulus FollowVccCourse(ImmutableArray<VccCorner> course, long nowNs)
    {
        var volts = Conditions.Vcc.VoltsAt(nowNs);
        var passed = 0;
        while (passed < course.Length && course[passed].AtNs <= nowNs)
        {
            volts = course[passed].Volts;
            passed++;
        }

        var ahead = course[passed..];
        var voltsPerSecond = ahead.IsEmpty ? 0 : (ahead[0].Volts - volts) / VirtualTime.ToSeconds(ahead[0].AtNs - nowNs);
        return this with { VccCourse = ahead, Conditions = Conditions with { Vcc = new VccLine(nowNs, volts, voltsPerSecond) } };
    }

    private Stimulus InjectFault(Fault fault, UnitCommand command, long nowNs)
    {
        if (fault is { Kind: FaultKind.LedShort, Leds: null })
        {
            fault = fault with { Leds = FaultKinds.DefaultShortedLeds };
        }

        var next = RemoveFaults(other => CommandRules.IsSameDefect(other, fault));
        var timedFaults = next.TimedFaults;
        if (command.For is { } seconds)
        {
            var untilNs = VirtualTime.After(nowNs, VirtualTime.FromSeconds(seconds));
            timedFaults = timedFaults.Add(new TimedFault(fault, untilNs, command.Traceparent));
        }

        return next with
        {
            Conditions = next.Conditions with { Faults = next.Conditions.Faults.Add(fault) },
            TimedFaults = timedFaults,
        };
    }

    private Stimulus RemoveFaults(Predicate<Fault> matches) => this with
    {
        Conditions = Conditions with { Faults = Conditions.Faults.RemoveAll(matches) },
        TimedFaults = TimedFaults.RemoveAll(timed => matches(timed.Fault)),
    };
}

/// <summary>A point that VCC passes through.</summary>
internal readonly record struct VccCorner(long AtNs, double Volts);

/// <summary>A fault that clears itself, with the trace of the command that injected it.</summary>
internal sealed record TimedFault(Fault Fault, long UntilNs, string? Traceparent);
