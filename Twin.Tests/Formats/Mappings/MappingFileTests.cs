using Twin.Tests.Support;

namespace Twin.Tests.Formats.Mappings;

/// <summary>A mistake in a mapping is refused when the fleet file is read, with its file, line and cause.</summary>
public sealed class MappingFileTests
{
    [Theory]
    [InlineData("vuot: x", "unknown signal; did you mean 'vout'?")]
    [InlineData("channels.0.current: x", "BD81A74 has channels 1 to 4")]
    [InlineData("channels.5.current: x", "BD81A74 has channels 1 to 4")]
    [InlineData("vout:", "expected text")]
    [InlineData("vout: { unit: mV }", "'from' is missing")]
    [InlineData("vout: { form: x }", "did you mean 'from'?")]
    [InlineData("vout: { from: x, unit: mA }", "'mA' is no unit of vout")]
    [InlineData("vout: { from: x, scale: 0 }", "other than 0")]
    [InlineData("vout: { from: x, asserted: 0 }", "only for the pins")]
    [InlineData("vout: { from: x, averaged: true }", "only for currents")]
    [InlineData("fail1: { from: x, scale: -1 }", "fail1 is a pin")]
    [InlineData("vout: a..b", "is not JMESPath")]
    [InlineData("vout: 'a[0'", "is not JMESPath")]
    [InlineData("vout: mean(a)", "no function named mean")]
    [InlineData("vout: fields.rail-mv", "goes in double quotes")]
    [InlineData("vout: '[@,@]|[@,@]|[@,@]|[@,@]|[@,@]|[@,@]|[@,@]'", "limit of 64 times")]
    [InlineData("vout: 'a[*].[@,@,@,@,@,@,@,@,@].[@,@,@,@,@,@,@,@,@]'", "limit of 64 times")]
    [InlineData("vout: pad_left(a, `999999999`)", "no bound")]
    [InlineData("vout: a[?b == $.c]", "no bound")]
    public void A_wrong_signal_is_refused(string signal, string cause) =>
        InputAssert.IsRefused(() => MappingRig.ForTelemetry($"topic: t/{{unit}}\nsignals:\n  {signal}"), "fleet.yaml:9:", cause);

    [Theory]
    [InlineData("topic: t/x", "nothing says which unit")]
    [InlineData("topic: t/{device}", "the placeholders of a topic")]
    [InlineData("topic: t/{unit}/{unit}", "may each stand once")]
    [InlineData("topic: t/#/{unit}", "# must be the last")]
    [InlineData("topic: t+/{unit}", "a whole level")]
    [InlineData("topic: t/{unit}/{signal}", "add 'format: value'")]
    [InlineData("topic: t/{unit}\nformat: value", "must be {signal}")]
    [InlineData("topic: backlight/v1/units/{unit}/state", "are the service's")]
    [InlineData("topic: {unit}/state", "put quotes")]
    [InlineData("will: { topic: tele/{unit}/LWT }", "put quotes")]
    [InlineData("format: influxdb", "did you mean 'influx'?")]
    [InlineData("time: { from: t, zone: Europe/Berlim }", "no time zone")]
    [InlineData("time: { from: t, uptime: true }", "a unit of time")]
    [InlineData("time: t\nformat: senml", "has its own times")]
    [InlineData("will: { topic: gone }", "a will's topic needs {unit}")]
    public void A_wrong_key_is_refused(string keys, string cause) =>
        InputAssert.IsRefused(() => MappingRig.ForTelemetry($"{keys}\nsignals: {{ vcc: v }}"), "fleet.yaml:7:", cause);

    [Fact]
    public void A_long_expression_is_refused() => InputAssert.IsRefused(
        () => MappingRig.ForTelemetry($"signals: {{ vcc: '{new string('(', 100_000)}' }}"), "fleet.yaml:7:", "at most 256");

    [Theory]
    [InlineData("{ name: a, discover: 5 }", "add 'source: real'")]
    [InlineData("{ name: a, source: real, discover: true }", "a whole number")]
    [InlineData("{ name: rig, source: real, discover: 5 }", "another group that discovers has this name")]
    public void A_wrong_group_is_refused(string group, string cause)
    {
        var fleet = $$"""
            groups:
              - { name: rig, board: bd81a74-reference, source: real, discover: 1 }
              - { board: bd81a74-reference, {{group[1..]}}
            """;

        InputAssert.IsRefused(() => new MappingRig(fleet), "fleet.yaml:3:", cause);
    }
}
