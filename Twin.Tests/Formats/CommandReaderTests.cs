using System.Text;
using Twin.Host.Formats.Payloads;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>Reading the payload of a command.</summary>
public sealed class CommandReaderTests
{
    [Fact]
    public void A_command_takes_units_and_a_short_defaults_to_two_leds() => Assert.Equal(
        new UnitCommand { Id = "c1", Inject = new Fault(FaultKind.LedShort) { Channel = 3, Leds = 2 }, For = 0.1 },
        Read("""{"id":"c1","inject":{"fault":"led-short","channel":3},"for":"100ms"}"""));

    [Theory]
    [InlineData("""{"set":{"vcc":9,"en":false,"pwm":{"frequency":200,"duty":0.5},"ambient":-40,"sync":0},"ramp":0.002}""")]
    [InlineData("""{"inject":{"fault":"part-drift","part":"c_ss","value":1E-08}}""")]
    [InlineData("""{"clear":{"fault":"led-short"}}""")]
    [InlineData("""{"clear":"all"}""")]
    [InlineData("""{"play":{"profile":"crank-2"}}""")]
    public void What_is_written_reads_back(string json) => Assert.Equal(json, TwinJson.ToText(Read(json)));

    [Theory]
    [InlineData("""{"set":{"vcc":9,"ramp":"2ms"}}""", """{"set":{"vcc":9},"ramp":0.002}""")]
    [InlineData("""{"inject":{"fault":"vout-short","for":"1s"}}""", """{"inject":{"fault":"vout-short"},"for":1}""")]
    public void A_time_may_stand_inside_what_it_belongs_to(string inside, string beside) =>
        Assert.Equal(beside, TwinJson.ToText(Read(inside)));

    [Theory]
    [InlineData("null")]
    [InlineData("false")]
    [InlineData("\"off\"")]
    [InlineData("\"0Hz\"")]
    public void Sync_can_be_taken_away(string value) => Assert.Equal(0, Read($$$"""{"set":{"sync":{{{value}}}}}""").Set?.Sync);

    [Fact]
    public void A_fleet_command_has_a_selection()
    {
        var select = CommandReader.ReadFleetCommand(
            """{"clear":"all","select":{"chip":"bd81a74efv-m","health":"degraded","percent":"5%"}}"""u8).Select;

        Assert.Equal(new Selection { Chip = "BD81A74", Health = Health.Degraded, Percent = 5 }, select);
    }

    [Theory]
    [InlineData("", "not valid JSON at line 1: it is empty")]
    [InlineData("""{"clear":"all"} x""", "not valid JSON")]
    [InlineData("[]", "expected keys and values")]
    [InlineData("{}", "a command needs 'set', 'inject', 'clear' or 'play'")]
    [InlineData("""{"set":{"vcc":9,"ramp":1},"ramp":2}""", "set.ramp: this key is given twice, inside 'set' and beside it")]
    [InlineData("""{"injct":{}}""", "injct: unknown key; did you mean 'inject'?")]
    [InlineData("""{"inject":{"fault":"led-shrt"}}""", "inject.fault: 'led-shrt' is not known; did you mean 'led-short'?")]
    [InlineData("""{"inject":{"fault":"led-open"}}""", "inject: led-open needs 'channel'")]
    [InlineData("""{"inject":{"fault":"led-open","channel":0}}""", "inject.channel: expected a whole number from 1")]
    [InlineData("""{"inject":{"fault":"led-open","channel":1,"leds":2}}""", "inject.leds: led-open takes no 'leds'")]
    [InlineData("""{"inject":{"fault":"part-drift","part":"l","value":"1uF"}}""", "inject.value: '1uF' has the wrong unit")]
    [InlineData(
        """{"set":{"pwm":{"duty":50}}}""", "set.pwm.duty: '50' is not possible; it must be from 0 % to 100 %. Did you mean 50%?")]
    [InlineData("""{"set":{"vcc":-1}}""", "set.vcc: '-1' is not possible")]
    [InlineData("""{"set":{"vcc":9},"for":1}""", "for: 'for' goes with 'inject'")]
    [InlineData("""{"set":{"vcc":null}}""", "set: give a value to some of vcc, en")]
    [InlineData("""{"clear":"al"}""", "did you mean 'all'?")]
    [InlineData("""{"play":{"file":"supply.csv"}}""", "play.file: only a scenario file can play a capture")]
    public void A_bad_command_is_refused_with_the_reason(string json, string message) =>
        InputAssert.IsRefused(() => Read(json), message);

    [Fact]
    public void A_payload_past_the_limit_is_refused() =>
        InputAssert.IsRefused(() => CommandReader.Read(new byte[CommandReader.MaxPayloadBytes + 1]), "limit of 64 KiB");

    [Theory]
    [InlineData("""{"set":{"id":"inner"},"id":"c1","inject":""", "c1")]
    [InlineData("""{"id":7}""", "7")]
    [InlineData("""{"id":{}}""", null)]
    [InlineData("nonsense", null)]
    public void The_id_of_a_broken_command_is_still_found(string json, string? id) =>
        Assert.Equal(id, CommandReader.FindId(Encoding.UTF8.GetBytes(json)));

    private static UnitCommand Read(string json) => CommandReader.Read(Encoding.UTF8.GetBytes(json));
}
