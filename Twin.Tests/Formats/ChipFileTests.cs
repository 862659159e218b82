using Twin.Actors.Chips;
using Twin.Actors.Readers.Chips;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>Reading chip files. The bad ones are BD81A74's own file with one thing changed.</summary>
public sealed class ChipFileTests
{
    private static readonly string Original = File.ReadAllText(Repo.PathTo("Twin.Actors/Chips/BD81A74.yaml"));

    [Fact]
    public void The_five_chips_are_built_in() => Assert.Equal(
        ["BD8113", "BD81A34", "BD81A44", "BD81A74", "BD9421"], ChipFile.BuiltInNames.Select(name => ChipFile.Load(name).Name));

    [Theory]
    [InlineData("bd81a74")]
    [InlineData("BD81A74EFV-M")]
    [InlineData("bd81a74muv-me2")]
    public void A_chip_is_found_in_any_case_or_as_ordered(string name) => Assert.Equal("BD81A74", ChipFile.Load(name).Name);

    [Fact]
    public void A_constant_keeps_its_limits_and_origin()
    {
        var constants = ChipFile.Load("BD81A74").Constants.ToDictionary(constant => constant.Path);

        var level = constants["protections.led-short.trips.led-pin.above"];
        Assert.Equal((4.2, 4.5, 4.8, ConstantOrigin.Datasheet), (level.Min, level.Typ, level.Max, level.Origin));
        Assert.Equal(ConstantOrigin.Assumed, constants["converter.sense_gain"].Origin);
        Assert.Equal(ConstantOrigin.Derived, constants["converter.offset"].Origin);
    }

    [Fact]
    public void Tied_constants_are_drawn_together()
    {
        var constants = ChipFile.Load("BD81A74").Constants.ToDictionary(constant => constant.Path);
        var draw = Variation.FromSeed(7);

        var ovp = draw.GetValue(constants["protections.ovp.trips.ovp-pin.above"]);

        Assert.NotEqual(2, ovp);
        Assert.Equal(ovp, draw.GetValue(constants["protections.led-open.trips.ovp-pin.above"]));
    }

    [Theory]
    [InlineData("channels: 4", "channels: 17", "drivers.channels: expected a whole number from 1 to 16")]
    [InlineData("channels: 4", "chanels: 4", "drivers.chanels: unknown key; did you mean 'channels'?")]
    [InlineData(
        "min: 4.2V, typ: 4.5V",
        "min: 4.6V, typ: 4.5V",
        "protections.led-short.trips.led-pin.above: min, typ and max must not fall")]
    [InlineData("clocks: 32768", "clocks: 5e6", "protections.pwm-low.after.clocks: '5e6' is not possible")]
    [InlineData("clocks: 32768", "clocks: 10.5", "protections.pwm-low.after.clocks: a count is a whole number")]
    [InlineData("lsdet: 1.24V", "lsdet: 1.24A", "converter.lsdet: '1.24A' has the wrong unit")]
    [InlineData(
        "lsdet: 1.24V", "lsdet: { same_as: converter.lsdet }", "converter.lsdet.same_as: these constants refer to each other")]
    [InlineData("then: sleep", "then: slep", "protections.pwm-low.then: 'slep' is not known; did you mean 'sleep'?")]
    [InlineData("  iset-short:", "  iset-shrt:", "protections.iset-shrt: unknown key; did you mean 'iset-short'?")]
    public void A_mistake_is_refused_with_its_line_and_key(string right, string wrong, string message)
    {
        var textBefore = Original[..Original.IndexOf(right, StringComparison.Ordinal)];
        var line = textBefore.Count(letter => letter == '\n') + 1;

        InputAssert.IsRefused(() => ReadChanged(right, wrong), $"chip.yaml:{line}: {message}");
    }

    [Theory]
    [InlineData("min: 1800kHz", "min: 2100kHz", "'gain' gives 2.077 MHz at this r_rt, so min and max must lie round that")]
    [InlineData("max: 130ms", "max: 100ms", "'gain' gives 109.2 ms at this r_rt")]
    [InlineData("released_by: { typ: 4.5V", "released_by: { typ: 3.6V", "it would release before it trips")]
    [InlineData("FAIL1: held, ", "", "it flags FAIL1, which is not among 'fail_pins'")]
    [InlineData("iset-pin: { below: 4.7k }", "led-pin: { below: 1V }", "would go off and on without end")]
    [InlineData(
        "trips: { led-pin: { above: { min: 4.2V, typ: 4.5V, max: 4.8V } } }",
        "trips: [{ led-pin: { above: 4V } }, { led-pin: { above: 5V } }, { led-pin: { above: 6V } }, { led-pin: { above: 7V } }]",
        "at most 4 distinct thresholds")]
    public void A_table_that_no_chip_could_carry_out_is_refused(string right, string wrong, string message) =>
        InputAssert.IsRefused(() => ReadChanged(right, wrong), message);

    private static ChipSource ReadChanged(string right, string wrong) =>
        ChipFile.Read(Document.Parse(Original.Replace(right, wrong), "chip.yaml"), folder: null);
}
