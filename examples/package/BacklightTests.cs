using Twin.Actors;
using Twin.Contracts;
using Xunit;

namespace Backlight.Tests;

/// <summary>Tests of one board, through the Twin.Actors package alone.</summary>
public sealed class BacklightTests
{
    private static readonly BoardDesign Panel = BoardDesign.Load("panel.yaml");
    private static readonly TimeSpan StartUp = TimeSpan.FromMilliseconds(200);
    private static readonly Fault TwoLedsShorted = new(FaultKind.LedShort) { Channel = 3, Leds = 2 };

    [Fact]
    public void The_panel_lights_and_dims()
    {
        using var unit = new BacklightUnit(Panel);
        unit.Advance(StartUp);

        unit.Set(duty: 0.25);
        unit.Advance(TimeSpan.FromMilliseconds(100));

        Assert.Equal(0.25, unit.State.Brightness ?? 0, tolerance: 0.01);
        Assert.All(unit.State.Channels, channel => Assert.Equal(0.080, channel.Current ?? 0, tolerance: 0.001));
    }

    /// <summary>The datasheet allows 70 to 130 ms. A typical chip counts 32770 clocks at 300 kHz.</summary>
    [Theory]
    [InlineData(Corner.Min, 130)]
    [InlineData(Corner.Typ, 109.23)]
    [InlineData(Corner.Max, 70)]
    public void FAIL2_follows_a_short_after_the_count(Corner corner, double delayMs)
    {
        using var unit = new BacklightUnit(Panel, corner);
        unit.Advance(StartUp);

        unit.Inject(TwoLedsShorted);

        Assert.True(unit.AdvanceUntilFail(TimeSpan.FromSeconds(1)));
        Assert.Equal(PinLevel.Low, unit.Pins.Fail2);
        Assert.Equal(delayMs, (unit.Now - StartUp).TotalMilliseconds, tolerance: 0.01);
    }

    [Fact]
    public void A_restart_clears_the_latch_once_the_short_is_gone()
    {
        using var unit = new BacklightUnit(Panel, seed: 7);
        unit.Inject(TwoLedsShorted);
        unit.Advance(StartUp);
        Assert.Equal(3, Assert.Single(unit.TakeEvents().OfType<Latched>()).Channel);

        unit.Clear();
        unit.Set(en: false);
        unit.Advance(TimeSpan.FromMilliseconds(20));
        unit.Set(en: true);
        unit.Advance(StartUp);

        Assert.Equal(PinLevel.High, unit.Pins.Fail2);
        Assert.Empty(unit.Events.OfType<RuleBroken>());
    }
}
