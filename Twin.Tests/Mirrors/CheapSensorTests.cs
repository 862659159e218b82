using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;
using Xunit.Abstractions;
using static Twin.Tests.Mirrors.ReferenceSamples;

namespace Twin.Tests.Mirrors;

/// <summary>Units that measure a mean current, one shunt or only their supply, and the hints about how a unit reports.</summary>
public sealed class CheapSensorTests(ITestOutputHelper output)
{
    private static readonly BoardModel Model = BoardFile.Load("bd81a74-reference");

    private readonly List<UnitEvent> events = [];
    private Mirror mirror = new(new MirrorSetup("rig-1", Model, Model.DefaultInputs));

    private UnitState State => mirror.CreateUpdate(UpdateCause.StateRequested).State;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_mean_current_is_sound_if_it_is_marked_so_and_else_draws_a_hint(bool isMarked)
    {
        // 50.5 mA x 60 % = 30.3 mA.
        await FeedAsync(Series(0, 10, second => At(second, duty: 0.6) with
        {
            Averaged = isMarked,
            Channels = [.. Enumerable.Range(1, 4).Select(channel => new ChannelSample(channel, 0.0303))],
        }));

        Assert.Equal(isMarked ? Health.Ok : Health.Degraded, State.Health);
        Assert.Equal(isMarked ? 0.0505 : 0.0303, State.Channels[0].Current ?? 0, 1e-9);
        Assert.Equal(!isMarked, State.Hints?.Single().Contains("averaged: true") ?? false);
    }

    [Theory]
    [InlineData("averaged")]
    [InlineData("shunt")]
    [InlineData("supply")]
    public async Task A_sound_unit_may_fade_and_its_supply_wander(string sensor)
    {
        double[] duties = [0.02, 1, 0.4, 0.01, 0, 0.13, 0.9, 0.06, 1];
        double[] supplies = [12, 9, 16, 13.8];
        var lastDuty = duties[0];
        foreach (var second in Enumerable.Range(0, 10 * duties.Length))
        {
            // The sensor is one sample behind the duty, and gives whole milliamperes.
            var vcc = supplies[second / 7 % supplies.Length];
            var efficiency = 0.72 + (0.01 * vcc);
            var reported = At(second, duties[second / 10]) with { Vcc = vcc };
            await FeedAsync(sensor switch
            {
                "averaged" => reported with { Channels = [new(1, Math.Round(0.0515 * lastDuty, 3)) { Averaged = true }] },
                "shunt" => reported with { LedCurrent = Math.Round(0.206 * lastDuty, 3), Averaged = true },
                _ => reported with { SupplyCurrent = Math.Round(0.025 + (23.9 * 0.206 * lastDuty / efficiency / vcc), 3) },
            });
            lastDuty = duties[second / 10];
        }

        Assert.Empty(events.OfType<Diverged>());
        Assert.Equal(Health.Ok, State.Health);
    }

    // From the supply: 10 mA + 23.4 V x 50 mA for each string / (85 % x 12 V) = 10 mA + 114.7 mA for each string.
    [Theory]
    [InlineData("led_current", 0.2, 0.15, Health.Degraded, FaultKind.LedOpen)]
    [InlineData("led_current", 0.2, 0, Health.Failed, FaultKind.VoutShort)]
    [InlineData("led_current", 0.2, 0.26, Health.Degraded, FaultKind.PartDrift)]
    [InlineData("supply_current", 0.469, 0.354, Health.Degraded, FaultKind.LedOpen)]
    [InlineData("supply_current", 0.469, 0.01, Health.Failed, FaultKind.VoutShort)]
    [InlineData("supply_current", 0.469, 0.606, Health.Degraded, FaultKind.PartDrift)]
    public async Task One_total_shows_a_lost_string_a_dark_unit_and_a_drifted_resistor(
        string signal, double sound, double faulty, Health health, FaultKind fault)
    {
        TelemetrySample Measure(double second, double amperes) =>
            signal == "led_current" ? At(second) with { LedCurrent = amperes } : At(second) with { SupplyCurrent = amperes };

        await FeedAsync(Series(0, 10, second => Measure(second, sound)));
        Assert.Equal(Health.Ok, State.Health);
        Restart();
        await FeedAsync(Series(10, 8, second => Measure(second, faulty)));

        Assert.Equal((signal, health), (Assert.Single(events.OfType<Diverged>()).Signal, State.Health));
        var ranked = await new Diagnoser(TestScenarios.Engine).RankAsync(Assert.IsType<Evidence>(mirror.Monitor.Evidence));
        var best = ranked.Where(candidate => candidate.Score == ranked[0].Score).Select(candidate => candidate.Fault).ToList();
        Assert.Contains(fault, best.Select(candidate => candidate.Kind));

        // 100k / 1.3 = 76.9k.
        Assert.All(best.Where(drift => drift.Part == Part.RIset && drift.Value is not null), drift =>
            Assert.Equal(76.9e3, drift.Value ?? 0, 1e3));
    }

    [Fact]
    public async Task A_pin_that_is_asserted_from_the_first_on_a_lit_unit_draws_a_hint_until_it_is_released()
    {
        await FeedAsync(Series(0, 5, second => Healthy(second) with { Fail1 = true, Fail2 = true }));
        Restart();
        await FeedAsync(Healthy(5) with { Fail1 = true, Fail2 = true });
        Assert.Equal(["FAIL1", "FAIL2"], State.Hints?.Select(hint => hint[..5]));
        Assert.All(State.Hints ?? [], hint => Assert.Contains("polarity", hint));

        await FeedAsync(Healthy(6), Healthy(7) with { Fail2 = true });
        Assert.Null(State.Hints);
    }

    [Fact]
    public async Task A_string_that_is_out_or_a_dark_unit_draws_no_hint()
    {
        await FeedAsync(Series(0, 5, OpenString));
        Assert.Null(State.Hints);

        await FeedAsync(Healthy(5) with { Fail2 = true, Vout = 0, Channels = [new(1, 0), new(2, 0), new(3, 0), new(4, 0)] });
        Assert.Null(State.Hints);
    }

    /// <summary>TWIN_STAND_INS sets another size. It prints the figures of docs/samples.md.</summary>
    [Theory]
    [InlineData("averaged")]
    [InlineData("shunt")]
    [InlineData("supply")]
    public async Task Sound_stand_ins_of_every_chip_do_not_diverge(string sensor)
    {
        var count = int.TryParse(Environment.GetEnvironmentVariable("TWIN_STAND_INS"), out var given) ? given : 5;
        var results = new List<StandInResult>();
        foreach (var board in BoardFile.BuiltInNames)
        {
            var population = new StandInPopulation(BoardFile.Load(board))
            {
                ApplySensors = (samples, random) => ApplySensor(sensor, samples, random),
            };
            for (var index = 0; index < count / BoardFile.BuiltInNames.Length; index++)
            {
                results.Add(await population.RunStandInAsync(seed: results.Count + 1));
            }
        }

        foreach (var kind in results.GroupBy(result => result.Fault.Kind).OrderBy(kind => kind.Key))
        {
            var shown = kind.Where(result => result.IsFaultVisible).ToList();
            output.WriteLine(
                $"{sensor}, {kind.Key.Wire()}: {kind.Count()}, show {shown.Count}, "
                + $"first or tied {shown.Count(result => result.IsRankedFirst)}");
        }

        Assert.DoesNotContain(results, result => result.HadFalseAlarm);
    }

    private static TelemetrySample At(double second, double duty = 1) =>
        new() { Time = Noon.AddSeconds(second), Vcc = 12, En = true, Ambient = 25, Pwm = new(200, duty) };

    /// <summary>Leaves the inputs, the FAIL pins and one kind of mean current, in whole milliamperes.</summary>
    private static TelemetrySample[] ApplySensor(string sensor, TelemetrySample[] samples, Random random)
    {
        var efficiency = 0.72 + (0.22 * random.NextDouble());
        var overheadAmperes = 0.005 + (0.025 * random.NextDouble());
        TelemetrySample Apply(TelemetrySample full)
        {
            var duty = full.Pwm?.Duty ?? 1;
            var channels = full.Channels ?? [];
            var meanAmperes = duty * channels.Sum(channel => channel.Current ?? 0);
            var supplyAmperes = overheadAmperes + (meanAmperes * (full.Vout / full.Vcc ?? 0) / efficiency);
            ChannelSample Average(ChannelSample channel) => new(channel.Channel, Math.Round(duty * (channel.Current ?? 0), 3));

            var bare = full with { Vout = null, Channels = null, Averaged = true };
            return sensor switch
            {
                "shunt" => bare with { LedCurrent = Math.Round(meanAmperes, 3) },
                "supply" => bare with { SupplyCurrent = full.En == false ? 0 : Math.Round(supplyAmperes, 3) },
                _ => bare with
                {
                    Channels = [.. channels.Select(Average)],
                },
            };
        }

        return Array.ConvertAll(samples, Apply);
    }

    private void Restart()
    {
        var stored = mirror.CreateUpdate(UpdateCause.StateRequested, forceCheckpoint: true).Checkpoint?.ToStored();
        mirror = new Mirror(new MirrorSetup("rig-1", Model, Model.DefaultInputs, Seq: 0, MirrorCheckpoint.FromStored(stored)));
    }

    private async Task FeedAsync(params IEnumerable<TelemetrySample> samples)
    {
        foreach (var sample in samples)
        {
            events.AddRange((await mirror.ProcessSampleAsync(TestScenarios.Engine, sample)).Events);
        }
    }
}
