using Firmware.Bridge;
using Xunit.Sdk;

namespace Firmware.Tests;

/// <summary>Runs the firmware in Renode against the twin. <c>FIRMWARE=short-reset</c> puts a variant in its place.</summary>
public sealed class FirmwareTests(Toolchain toolchain) : IClassFixture<Toolchain>
{
    private static readonly string Build = Environment.GetEnvironmentVariable("FIRMWARE") ?? "sound";

    public static TheoryData<Corner> Corners { get; } = [Corner.Min, Corner.Typ, Corner.Max];

    [SkippableTheory]
    [MemberData(nameof(Corners))]
    public void It_starts_and_dims_a_sound_backlight(Corner corner) => Check(Build, corner, Requirements.StartsAndDims);

    [SkippableTheory]
    [MemberData(nameof(Corners))]
    public void It_recovers_from_a_brief_short_of_the_output(Corner corner) =>
        Check(Build, corner, Requirements.RecoversFromBriefOutputShort);

    [SkippableTheory]
    [MemberData(nameof(Corners))]
    public void It_recovers_from_a_brief_short_of_two_LEDs(Corner corner) =>
        Check(Build, corner, Requirements.RecoversFromBriefLedShort);

    [SkippableTheory]
    [MemberData(nameof(Corners))]
    public void It_retries_an_open_string_once_and_then_reports_it(Corner corner) =>
        Check(Build, corner, Requirements.GivesUpOnOpenString);

    [SkippableTheory]
    [MemberData(nameof(Corners))]
    public void It_never_calls_a_start_with_shorted_LEDs_sound(Corner corner) =>
        Check(Build, corner, Requirements.NeverCallsShortedLedsSound);

    [SkippableFact]
    public void A_variant_that_holds_EN_low_for_1_ms_is_caught()
    {
        using var bench = toolchain.Boot("short-reset", Corner.Typ);

        var failure = Assert.Throws<FailException>(() => Requirements.GivesUpOnOpenString(bench));

        Assert.Contains("the datasheet asks for 2 ms or more", failure.Message);
    }

    [SkippableFact]
    public void A_variant_with_a_typical_timeout_passes_on_a_typical_chip_and_is_caught_on_the_slowest()
    {
        Check("typical-timeout", Corner.Typ, Requirements.NeverCallsShortedLedsSound);
        using var bench = toolchain.Boot("typical-timeout", Corner.Min);

        var failure = Assert.Throws<FailException>(() => Requirements.NeverCallsShortedLedsSound(bench));

        Assert.Contains("but says 'on'", failure.Message);
    }

    [SkippableFact]
    public void Two_runs_give_the_same_lines_and_events_at_the_same_times()
    {
        Assert.Equal(RecordRun(), RecordRun());

        string RecordRun()
        {
            using var bench = toolchain.Boot("sound", Corner.Typ);
            Requirements.GivesUpOnOpenString(bench);
            return TwinJson.ToText(bench.Uart) + TwinJson.ToText(bench.Unit.Events);
        }
    }

    private void Check(string build, Corner corner, Action<FirmwareBench> requirement)
    {
        using var bench = toolchain.Boot(build, corner);
        requirement(bench);
    }
}
