using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Studies.Fmea;
using Twin.Tests.Support;

namespace Twin.Tests.Mirrors;

/// <summary>How the mirror of one stand-in did.</summary>
/// <param name="FalseAlarm">The first signal that diverged before the fault came, if any did.</param>
/// <param name="Shows">The fault moved a FAIL pin, or a measurement by more than 3 % or 0.1 V.</param>
internal sealed record Life(
    int Seed, string Board, Inputs Inputs, Diverged? FalseAlarm, Fault Fault, bool Shows, ImmutableArray<Candidate> Diagnosis)
{
    public IEnumerable<Fault> First => Diagnosis.Where(candidate => candidate.Score == Diagnosis[0].Score)
        .Select(candidate => candidate.Fault);

    /// <summary>A drift's size is an estimate, so it need only be near.</summary>
    public bool Found => Diagnosis is [{ With: null }, ..] && First.Any(named =>
        named with { Volts = Fault.Volts, Value = Fault.Value } == Fault
        && !(Math.Abs(named.Volts - Fault.Volts ?? 0) > 0.3 || Math.Abs((named.Value / Fault.Value) - 1 ?? 0) > 0.05));

    public override string ToString() =>
        $"{Seed} {Board} {Inputs.Vcc} V {Inputs.Pwm.Duty}: {FalseAlarm?.Describe()} {Fault.Describe()} -> "
        + string.Join("; ", Diagnosis.Take(4).Select(candidate => $"{candidate.Describe()} {candidate.Score}"));
}

/// <summary>Stand-ins of one board, each drawn from the datasheet's limits and heard through noise and a poor link.</summary>
internal sealed class Population(BoardModel model)
{
    private const double Noise = 0.01;
    private const double Dropped = 0.1;
    private const double Overtaken = 0.1;

    // In samples, which are a second apart.
    private const int SwitchedOffAt = 40;
    private const int SwitchedOnAt = 44;
    private const int DimmedAt = 70;
    private const int BreaksAt = 120;
    private const int EndsAt = 140;

    private readonly Diagnoser diagnoser = new(Lab.Engine);

    public async Task<Life> LiveAsync(int seed)
    {
        // Random gives neighbouring seeds alike first draws.
        var random = new Random((int)Variation.SeedFor((ulong)seed, "life"));
        var supply = model.Board.Supply;
        var (vcc, duty, ambient) =
            new[] { (supply.Nominal, 1, 25), (supply.Min, 0.6, -20), (supply.Max, 0.2, 55) }[random.Next(3)];
        var inputs = model.DefaultInputs with { Vcc = vcc, Ambient = ambient, Pwm = new(200, duty) };
        var fault = Draw(random);
        var samples = await SamplesAsync(seed, inputs, fault);

        var (mirror, pace) = (new Mirror(new MirrorSetup("stand-in", model, model.DefaultInputs)), new DiagnosisPace());
        Diverged? falseAlarm = null;
        foreach (var sample in OverAPoorLink(samples, random))
        {
            var update = await mirror.TakeAsync(Lab.Engine, sample);
            falseAlarm ??= update.Events.OfType<Diverged>().FirstOrDefault(diverged => diverged.Time < samples[BreaksAt].Time);
            if (mirror.Observer.Evidence is { } evidence
                && pace.Asks(sample.Time, mirror.Observer.Comparison.Diverged, evidence.Episode))
            {
                mirror.Take(await diagnoser.RankAsync(evidence));
                pace.Answered(done: true);
            }
        }

        var shows = Differ(samples[(BreaksAt - 16)..BreaksAt], samples[^16..]);
        var diagnosis = mirror.Update(UpdateCause.Reflected).State.Diagnosis ?? [];
        return new Life(seed, model.Name, inputs, falseAlarm, fault, shows, diagnosis);
    }

    private static IEnumerable<TelemetrySample> OverAPoorLink(TelemetrySample[] samples, Random random) => samples
        .Where(_ => random.NextDouble() >= Dropped)
        .OrderBy(sample => sample.Time.AddSeconds(random.NextDouble() < Overtaken ? 2.5 : 0));

    private bool Differ(TelemetrySample[] before, TelemetrySample[] after) =>
        MeasuredSignal.All(model.Chip.Drivers.Channels).Any(signal =>
            (before.Average(signal.In), after.Average(signal.In)) is ({ } was, { } now)
            && Math.Abs(now - was) > Math.Max(0.03 * was, signal.Kind == SignalKind.Current ? 0 : 0.1));

    private async Task<TelemetrySample[]> SamplesAsync(int seed, Inputs inputs, Fault fault)
    {
        var device = new Device(model, Variation.Drawn((ulong)seed));
        var noiseSeed = (int)Variation.SeedFor((ulong)seed, "noise");
        using var unit = new SimulatedHardware(Lab.Engine, device, inputs with { Pwm = new(200, 0.8) }, Samples.Noon, Noise, noiseSeed);
        var samples = new TelemetrySample[EndsAt];
        for (var i = 0; i < samples.Length; i++)
        {
            UnitCommand? command = i switch
            {
                SwitchedOffAt or SwitchedOnAt => new() { Set = new() { En = i == SwitchedOnAt } },
                DimmedAt => new() { Set = new() { Pwm = new(Duty: inputs.Pwm.Duty) } },
                BreaksAt => new() { Inject = fault },
                _ => null,
            };
            if (command is not null)
            {
                unit.Apply(TimeSpan.FromSeconds(i + 0.001 + ((seed * 0.618034) % 0.998)), command);
            }

            samples[i] = await unit.SampleAsync(TimeSpan.FromSeconds(i + 1));
        }

        return samples;
    }

    /// <summary>Each of eight kinds is as likely as the others.</summary>
    private Fault Draw(Random random)
    {
        var (channel, sign, setBy) =
            (random.Next(model.Board.Leds.Strings) + 1, (random.Next(2) * 2) - 1, model.Chip.Drivers.SetBy);
        Fault[] others =
            [.. SingleFaults.Modelled(model).Where(fault => fault.Part is not null || fault.Kind == FaultKind.VoutShort)];
        return random.Next(8) switch
        {
            0 => new(FaultKind.LedOpen) { Channel = channel },
            1 => new(FaultKind.LedShort) { Channel = channel, Leds = 1 },
            2 => new(FaultKind.LedShort) { Channel = channel, Leds = random.Next(2, model.Board.Leds.Series + 1) },
            3 => new(FaultKind.LedGndShort) { Channel = channel },
            4 => new(FaultKind.VfDrift) { Channel = channel, Volts = sign * (0.6 + (1.4 * random.NextDouble())) },
            5 => new(FaultKind.PartDrift)
            {
                Part = setBy,
                Channel = setBy == Part.RCl ? channel : null,
                Value = model.Value(setBy) * (1 + (sign * (0.15 + (0.2 * random.NextDouble())))),
            },
            _ => others[random.Next(others.Length)],
        };
    }
}
