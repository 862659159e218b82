using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;

namespace Twin.Tests.Circuit;

/// <summary>An LED's curve: the typical one, and a board's own. The reference board has seven LEDs at 50 mA.</summary>
public sealed class LedCurveTests
{
    private const string Points = "[[1mA, 2.65V], [20mA, 2.95V], [60mA, 3.2V]]";
    private const string Model = "'.model W D(IS=2.3e-16 N=3.43 RS=17.6)'";

    [Fact]
    public void The_typical_LED_is_the_median_of_fifteen_white_ones()
    {
        var led = LedString.CreateTypicalLed(BoardFile.Load("bd81a74-reference"), channel: 1);

        Assert.Equal(3.2, led.VoltsAt(0.05), 1e-9);
        Assert.Equal(0.757, led.VoltsAt(0.0005) / 3.2, 0.001);
        Assert.Equal(0.112, (led.VoltsAt(0.0505) - led.VoltsAt(0.0495)) / 0.02 / 3.2, 0.001);
    }

    /// <summary>The voltages are ngspice's, from a current source into this model with temp=25 and tnom=25.</summary>
    [Theory]
    [InlineData(20e-6, 2.22012)]
    [InlineData(1e-3, 2.58211)]
    [InlineData(50e-3, 3.78926)]
    [InlineData(300e-3, 8.34716)]
    public void A_model_line_gives_the_voltage_that_ngspice_does(double amperes, double volts) =>
        Assert.Equal(volts, LedString.CreateTypicalLed(ReadBoard($"curve: {Model}"), channel: 1).VoltsAt(amperes), 1e-4);

    [Theory]
    [InlineData(".MODEL w d (is = 230e-18, n = 3.43, rs = 17.6)")]
    [InlineData(".model NSSW008CT-P1 D Is=.23f Rs=17600M N=3.43 Cjo=42p Xti=200 Iave=30m mfg=Nichia type=LED")]
    [InlineData(@"* white\r\n.model W D(IS=2.3E-16A ; was N=2\r\n+ N=3.43\r\n+RS=17.6Ohm ISR=1n NR=2 TRS1=1)\r\n")]
    [InlineData(".model W D + IS=+2.3e-16 + N=3.43 +RS=17.6")]
    public void A_model_line_may_be_written_as_libraries_write_it(string line) =>
        Assert.Equal(3.78926, ReadBoard($"curve: \"{line}\"").Board.Leds.Vf, 1e-4);

    /// <summary>At 50 mA the points give 2.95 + 0.25 x 30 / 40 = 3.1375 V, and at 10 mA 2.65 + 0.3 x 9 / 19 = 2.7921 V.</summary>
    [Theory]
    [InlineData($"curve: {Points}", "100k", 3.1375)]
    [InlineData($"curve: {Points}", "500k", 2.7921)]
    [InlineData("curve: [[60mA, 3.2V], [20mA, 2.95V]]", "50k", 3.45)]
    [InlineData($"curve: {Points}, vf: 3V", "100k", 3)]
    [InlineData($"curve: {Model}", "100k", 3.78926)]
    public async Task The_rail_settles_a_volt_above_the_curve(string leds, string rIset, double vf)
    {
        var vout = (7 * vf) + 1;

        await TestScenarios.AssertPassesAsync($$"""
            board: { base: bd81a74-reference, leds: { {{leds}} }, parts: { r_iset: {{rIset}} } }
            duration: 300ms
            expect:
              - { state: { mode: running, vout: [{{vout - 0.02}}, {{vout + 0.02}}] } }
            """);
    }

    [Theory]
    [InlineData(Points)]
    [InlineData(Model)]
    public void A_curve_is_stored_with_its_board(string curve)
    {
        var model = ReadBoard($"curve: {curve}");

        var stored = BoardFile.FromSource(model.Source);

        Assert.Equal(model.Source, stored.Source);
        Assert.Equal(model.Board.Leds, stored.Board.Leds);
        Assert.Equal(model.LedCurve!.VoltsAt(0.003), stored.LedCurve!.VoltsAt(0.003));
    }

    [Theory]
    [InlineData("[[1mA, 2.65V]]", "2 to 200 points")]
    [InlineData("[1mA, 2.65V]", "a current and then a voltage")]
    [InlineData("[[1mA, 2.65V], [1mA, 2.7V]]", "two points")]
    [InlineData("[[1mA, 2.65V], [20mA, 2.6V]]", "must rise")]
    [InlineData("[[2.65V, 1mA], [2.9V, 20mA]]", "2.65V")]
    [InlineData("white.lib", ".model W D")]
    [InlineData("'.model Q NPN(IS=1e-14)'", "type must be D")]
    [InlineData("'.model W D(Vfwd=3 Ron=2)'", "no IS")]
    [InlineData("'.model W D(IS=2.3e-16 N=3,43)'", "N must be a number")]
    [InlineData("'.model W D(IS=2.3e-16 RS=-1)'", "RS must be from")]
    [InlineData("'.model W D(IS=2.3e-16 RS=17k)'", "at the board's 50")]
    public void An_impossible_curve_is_refused(string curve, string cause) =>
        InputAssert.IsRefused(() => ReadBoard($"curve: {curve}"), "leds.curve", cause);

    private static BoardModel ReadBoard(string leds) =>
        BoardFile.Read(Document.Parse($"{{ base: bd81a74-reference, leds: {{ {leds} }} }}", "board.yaml"), folder: null);
}
