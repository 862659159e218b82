namespace Twin.Tests.Studies.Design;

/// <summary>The datasheets' own examples, each to the digits that its datasheet prints.</summary>
public sealed class WorkedExampleTests
{
    private const string AtTwelveVolts = "supply: { min: 12V, nominal: 12V, max: 12V }";

    [Theory]
    [InlineData("bd81a44")]
    [InlineData("bd81a74")]
    [InlineData("bd81a34")]
    [InlineData("bd8113")]
    public async Task A_divider_of_330k_over_22k_trips_OVP_at_32_V(string chip)
    {
        var check = await CheckOutput.RunAsync(chip, "parts: { r_ovp_top: 330k, r_ovp_bottom: 22k }");

        Assert.Equal(32, check.GetValue("v_ovp"), 1e-9);
    }

    [Theory]
    [InlineData("bd81a44", 8, 29.1, 286.3e3)]
    [InlineData("bd81a44", 3, 11.6, 102.1e3)]
    [InlineData("bd81a74", 8, 29.1, 286.3e3)]
    [InlineData("bd81a74", 3, 11.6, 102.1e3)]
    public async Task The_OVP_divider_keeps_the_highest_output_under_open_detection(
        string chip, int series, double vout, double topOhms)
    {
        var check = await CheckOutput.RunAsync(chip, $"leds: {{ series: {series}, vf_tolerance: 0.3V }}");

        Assert.Equal(vout, check.GetValue("vout_max"), 1e-9);
        Assert.Equal(topOhms, check.GetValue("r_ovp_top_min"), 50.0);
    }

    [Fact]
    public async Task BD81A44_restarts_a_boost_at_1_percent_before_SCP_latches()
    {
        var check = await CheckOutput.RunAsync("bd81a44", "topology: boost, supply: { min: 7V }, design: { min_duty: 1% }");

        Assert.Equal(46.3e-3, check.GetValue("t1"), 0.05e-3);
        Assert.Equal(160.3e-3, check.GetValue("t2"), 0.05e-3);
        Assert.Equal("pass", check.GetStatus("boost-start"));
    }

    // 8.1e9 / 2200 kHz is 3681.8 ohms.
    [Theory]
    [InlineData("bd81a44", "series: 5, vf_tolerance: 0.1V")]
    [InlineData("bd81a74", "series: 7, vf: 3.5V, vf_tolerance: 0.5V")]
    public async Task BD81A44_and_BD81A74_each_draw_615_mW_by_their_own_formula(string chip, string leds)
    {
        var check = await CheckOutput.RunAsync(chip, $"{AtTwelveVolts}, leds: {{ {leds} }}, parts: {{ r_rt: 3681.8 }}");

        Assert.Equal(0.615, check.GetValue("p_ic"), 0.0005);
    }

    [Theory]
    [InlineData(8, 24.1, 418.2e3)]
    [InlineData(4, 12.5, 207.3e3)]
    public async Task BD81A34s_FB_divider_lets_pre_boost_end(int series, double vout, double topOhms)
    {
        var check = await CheckOutput.RunAsync(
            "bd81a34", $"leds: {{ series: {series}, vf_tolerance: 0.3V }}, parts: {{ r_fb_bottom: 20k }}");

        Assert.Equal(vout, check.GetValue("vout_min"), 1e-9);
        Assert.Equal(topOhms, check.GetValue("r_fb_top_max"), 50.0);
    }

    [Fact]
    public async Task BD81A34s_power_example()
    {
        // 8.1e9 x 0.96 / 2200 kHz is 3534.5 ohms.
        var check = await CheckOutput.RunAsync(
            "bd81a34",
            AtTwelveVolts + ", leds: { series: 7, vf: 3.5V, vf_tolerance: 0.5V }, parts: { r_rt: 3534.5, c_iss_low: 65p }");

        Assert.Equal(0.206, check.GetValue("iout_max"), 1e-9);
        Assert.Equal(0.88, check.GetValue("il_avg"), 0.005);
        Assert.Equal(0.509, check.GetValue("p_ic"), 0.0005);
    }

    [Fact]
    public async Task BD8113s_power_example_with_one_FET()
    {
        var check = await CheckOutput.RunAsync(
            "bd8113",
            "topology: boost, supply: { max: 30V }, leds: { vf_tolerance: 3V }, parts: { r_iset: 60k, c_iss_low: 500p }");

        Assert.Equal(0.1, check.GetValue("i_led"), 1e-9);
        Assert.Equal(0.82, check.GetValue("p_ic"), 0.005);
    }

    [Fact]
    public async Task BD9421s_coil_from_24_V_to_40_V()
    {
        var check = await CheckOutput.RunAsync(
            "bd9421",
            "supply: { min: 24V }, leds: { vf: 3.225V, vf_tolerance: 0V }, "
            + "parts: { r_rt: 75k, l: 33u }, design: { efficiency: 90% }");

        Assert.Equal((40, 200e3), (check.GetValue("vout_max"), check.GetValue("fosc")));
        Assert.Equal(0.72, check.GetValue("iout_max"), 1e-9);
        Assert.Equal(1.33, check.GetValue("il_avg"), 0.005);
        Assert.Equal(1.45, check.GetValue("il_ripple"), 0.005);
        Assert.Equal(2.06, check.GetValue("il_peak"), 0.005);
        Assert.Equal(4, check.GetValue("i_ocp"), 1e-9);
    }

    [Theory]
    [InlineData("t_ss", 83.2e-3, 0.05e-3)]
    [InlineData("t_latch", 218.5e-3, 0.05e-3)]
    [InlineData("t_latch_gnd_short", 219.3e-3, 0.05e-3)]
    [InlineData("t_latch_ovp", 1.748, 0.0005)]
    [InlineData("t_off", 628.6e-3, 0.05e-3)]
    public async Task BD9421s_timers_at_100k(string value, double seconds, double within) =>
        Assert.Equal(seconds, (await CheckOutput.RunAsync("bd9421")).GetValue(value), within);
}
