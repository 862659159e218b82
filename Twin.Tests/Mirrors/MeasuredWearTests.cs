using Twin.Actors.Mirrors;
using Twin.Tests.Support;

namespace Twin.Tests.Mirrors;

/// <summary>A real unit's wear. At 95 °C its LEDs reach L70 in 35,462 h.</summary>
public sealed class MeasuredWearTests
{
    private Mirror mirror = Open(checkpoint: null);

    [Fact]
    public async Task It_counts_lit_hours_by_duty_and_keeps_them_over_a_restart()
    {
        await ReportAsync(Hot(hours: 0));
        await ReportAsync(Hot(hours: 10) with { Pwm = new PwmChange(Duty: 0.5) });
        var off = await ReportAsync(Hot(hours: 30) with { En = false });
        mirror = Open(MirrorCheckpoint.FromStored(off.Checkpoint?.ToStored()));

        var on = await ReportAsync(Hot(hours: 50) with { Pwm = new PwmChange(Duty: 1) });

        Assert.Null(off.State.Life?.HoursToL70);
        Assert.Equal(35_462 - 10 - 10, on.State.Life?.HoursToL70 ?? 0, 1.0);
        Assert.Null(on.State.Expected?.Life);
    }

    [Fact]
    public async Task A_long_silence_counts_as_one_day()
    {
        await ReportAsync(Hot(hours: 0));

        var update = await ReportAsync(Hot(hours: 1000));

        Assert.Equal(35_462 - 24, update.State.Life?.HoursToL70 ?? 0, 1.0);
    }

    [Fact]
    public async Task A_unit_that_measures_no_current_in_its_LEDs_does_not_wear()
    {
        await ReportAsync(Hot(hours: 0) with { LedCurrent = 0 });

        var update = await ReportAsync(Hot(hours: 20) with { LedCurrent = 0.2 });

        Assert.Equal(35_462, update.State.Life?.HoursToL70 ?? 0, 1.0);
    }

    private static TelemetrySample Hot(double hours) => ReferenceSamples.PinsOnly(hours * 3600) with { Ambient = 95 };

    private static Mirror Open(MirrorCheckpoint? checkpoint)
    {
        var model = LifeBoards.Read();
        var setup = new MirrorSetup("rig-1", model, model.DefaultInputs, Seq: 0, checkpoint);
        return new Mirror(setup with { OfflineAfter = TimeSpan.FromMinutes(1) });
    }

    private ValueTask<MirrorUpdate> ReportAsync(TelemetrySample sample) =>
        mirror.ProcessSampleAsync(TestScenarios.Engine, sample);
}
