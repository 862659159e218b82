using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>Builds a block afresh from its board, its own state and the states of the others.</summary>
internal sealed record Restore(Wiring Wiring, Conditions Conditions, BlockStates States) : BlockMessage;

/// <summary>Tells every block of new inputs or faults.</summary>
internal sealed record ConditionsChanged(Conditions Conditions) : BlockMessage
{
    public override string TranscriptDetail
    {
        get
        {
            var en = Conditions.En ? "high" : "low";
            var faults = string.Concat(Conditions.Faults.Select(fault => $", {fault.Describe()}"));
            var pwm = Conditions.Edges switch
            {
                null => $"duty {Conditions.Pwm.Duty * 100:G4} %",
                { IsHigh: true } => "PWM high",
                _ => "PWM low",
            };
            return $"VCC {FormatVolts(Conditions.Vcc.Volts)}, EN {en}, {pwm}{faults}";
        }
    }
}

/// <summary>Asks the oscillator for the <see cref="ClockTick"/> that brings time to a moment.</summary>
internal sealed record Elapse(long ToNs) : BlockMessage
{
    public override string TranscriptDetail => $"to {FormatTime(ToNs)}";
}

/// <summary>Lets the DC/DC loop run up to a moment, or until it has something to report.</summary>
internal sealed record RunUntil(long UntilNs) : BlockMessage
{
    public override string TranscriptDetail => FormatTime(UntilNs);
}

/// <summary>Asks the DC/DC loop for a <see cref="ProbeReading"/>. It changes nothing.</summary>
internal sealed record Probe(long AtNs) : BlockMessage;
