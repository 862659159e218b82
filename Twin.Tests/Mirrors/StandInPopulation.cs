using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Studies.Fmea;
using Twin.Tests.Support;

namespace Twin.Tests.Mirrors;

/// <summary>
/// Simulated units of one board that stand in for real ones. Each is drawn from the datasheet's limits, reports with noise over
/// a poor link, and gets one fault.
/// </summary>
internal sealed class StandInPopulation(BoardModel model)
{
    private const double NoiseShare = 0.01;
    private const double DroppedShare = 0.1;
    private const double LateShare = 0.1;
    private const double LateSeconds = 2.5;

    // A stand-in's timeline, in samples, which are a second apart.
    private const int SwitchedOffAt = 40;
    private const int SwitchedOnAt = 44;
    private const int DimmedAt = 70;
    private const int FaultAt = 120;
    private const int EndsAt = 140;

    /// <summary>How many samples before the fault, and at the end, are averaged to see whether it is visible.</summary>
    private const int AveragedSamples = 16;

    /// <summary>Multiples of the golden ratio spread the stand-ins' commands evenly between two samples.</summary>
    private const double GoldenRatioFraction = 0.618034;

    private readonly Diagnoser diagnoser = new(TestScenarios.Engine);

    /// <summary>Turns a stand-in's full samples into what its sensors give. By default it measures everything.</summary>
    public Func<TelemetrySample[], Random, TelemetrySample[]> ApplySensors { get; init; } = (samples, _) => samples;

    public async Task<StandInResult> RunStandInAsync(int seed)
    {
        // The seed is hashed, because Random gives neighbouring seeds similar first draws.
        var random = new Random((int)Variation.DeriveSeed((ulong)seed, "life"));
        var inputs = DrawInputs(random);
        var fault = DrawFault(random);
        var samples = ApplySensors(await RecordSamplesAsync(seed, inputs, fault), random);

        var mirror = new Mirror(new MirrorSetup("stand-in", model, model.DefaultInputs));
        var throttle = new DiagnosisThrottle();
        Diverged? falseAlarm = null;
        foreach (var sample in SendOverPoorLink(samples, random))
        {
            var update = await mirror.ProcessSampleAsync(TestScenarios.Engine, sample);
            falseAlarm ??= update.Events.OfType<Diverged>().FirstOrDefault(diverged => diverged.Time < samples[FaultAt].Time);
            await DiagnoseIfDueAsync(mirror, throttle, sample.Time);
        }

        var isVisible = HasAnySignalMoved(samples[(FaultAt - AveragedSamples)..FaultAt], samples[^AveragedSamples..]);
        var diagnosis = mirror.CreateUpdate(UpdateCause.StateRequested).State.Diagnosis ?? [];
        return new StandInResult(seed, model.Name, inputs, falseAlarm, fault, isVisible, diagnosis);
    }

    private static IEnumerable<TelemetrySample> SendOverPoorLink(TelemetrySample[] samples, Random random)
    {
        DateTime DrawArrival(TelemetrySample sample) => sample.Time.AddSeconds(random.NextDouble() < LateShare ? LateSeconds : 0);

        var delivered = samples.Where(_ => random.NextDouble() >= DroppedShare);
        return delivered.OrderBy(DrawArrival);
    }

    /// <summary>Does what a <see cref="MirrorActor"/> does, with a diagnosis that takes no time.</summary>
    private async Task DiagnoseIfDueAsync(Mirror mirror, DiagnosisThrottle throttle, DateTime time)
    {
        var diverged = mirror.Monitor.Comparison.DivergedSignals;
        if (mirror.Monitor.Evidence is { } evidence && throttle.IsDue(time, diverged, evidence.Episode))
        {
            throttle.RecordRequest(time, diverged, evidence.Episode);
            mirror.RecordDiagnosis(await diagnoser.RankAsync(evidence));
            throttle.RecordAnswer(succeeded: true);
        }
    }

    private bool HasAnySignalMoved(TelemetrySample[] before, TelemetrySample[] after)
    {
        bool HasMoved(MeasuredSignal signal)
        {
            if (before.Average(signal.ReadFrom) is not { } was || after.Average(signal.ReadFrom) is not { } now)
            {
                return false;
            }

            var leastChange = signal.IsCurrent ? 0 : 0.1;
            return Math.Abs(now - was) > Math.Max(0.03 * was, leastChange);
        }

        return MeasuredSignal.ListAll(model.Chip.Drivers.Channels).Any(HasMoved);
    }

    private async Task<TelemetrySample[]> RecordSamplesAsync(int seed, Inputs inputs, Fault fault)
    {
        var device = new Device(model, Variation.FromSeed((ulong)seed));
        var noiseSeed = (int)Variation.DeriveSeed((ulong)seed, "noise");
        var firstInputs = inputs with { Pwm = new Pwm(200, 0.8) };
        using var unit =
            new SimulatedHardware(TestScenarios.Engine, device, firstInputs, ReferenceSamples.Noon, NoiseShare, noiseSeed);

        var commandPhaseSeconds = (seed * GoldenRatioFraction) % 0.998;
        var samples = new TelemetrySample[EndsAt];
        for (var second = 0; second < samples.Length; second++)
        {
            UnitCommand? command = second switch
            {
                SwitchedOffAt => new() { Set = new() { En = false } },
                SwitchedOnAt => new() { Set = new() { En = true } },
                DimmedAt => new() { Set = new() { Pwm = new(Duty: inputs.Pwm.Duty) } },
                FaultAt => new() { Inject = fault },
                _ => null,
            };
            if (command is not null)
            {
                unit.ScheduleCommand(TimeSpan.FromSeconds(second + 0.001 + commandPhaseSeconds), command);
            }

            samples[second] = await unit.SampleAsync(TimeSpan.FromSeconds(second + 1));
        }

        return samples;
    }

    private Inputs DrawInputs(Random random)
    {
        var supply = model.Board.Supply;
        Inputs[] choices =
        [
            model.DefaultInputs with { Vcc = supply.Nominal, Ambient = 25, Pwm = new Pwm(200, 1) },
            model.DefaultInputs with { Vcc = supply.Min, Ambient = -20, Pwm = new Pwm(200, 0.6) },
            model.DefaultInputs with { Vcc = supply.Max, Ambient = 55, Pwm = new Pwm(200, 0.2) },
        ];
        return choices[random.Next(choices.Length)];
    }

    /// <summary>Six kinds of fault get an eighth each. The rest are opens and shorts of parts, and of VOUT.</summary>
    private Fault DrawFault(Random random)
    {
        var channel = random.Next(model.Board.Leds.Strings) + 1;
        var sign = (random.Next(2) * 2) - 1;
        var settingResistor = model.Chip.Drivers.SetBy;
        var boardFaults = SingleFaults.ListModelled(model)
            .Where(fault => fault.Part is not null || fault.Kind == FaultKind.VoutShort)
            .ToArray();
        return random.Next(8) switch
        {
            0 => new(FaultKind.LedOpen) { Channel = channel },
            1 => new(FaultKind.LedShort) { Channel = channel, Leds = 1 },
            2 => new(FaultKind.LedShort) { Channel = channel, Leds = random.Next(2, model.Board.Leds.Series + 1) },
            3 => new(FaultKind.LedGndShort) { Channel = channel },
            4 => new(FaultKind.VfDrift) { Channel = channel, Volts = sign * (0.6 + (1.4 * random.NextDouble())) },
            5 => new(FaultKind.PartDrift)
            {
                Part = settingResistor,
                Channel = settingResistor == Part.RCl ? channel : null,
                Value = model.GetPartValue(settingResistor) * (1 + (sign * (0.15 + (0.2 * random.NextDouble())))),
            },
            _ => boardFaults[random.Next(boardFaults.Length)],
        };
    }
}
