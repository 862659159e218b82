using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Twin.Tests.Support;

namespace Twin.Tests.Serving;

/// <summary>A stepped unit as its users reach it: by MQTT, HTTP, the command line and the Python example.</summary>
public sealed class SteppedServiceTests
{
    private const string Fleet = """
        groups:
          - { name: bench, board: bd81a74-reference, clock: stepped }
          - { name: wall, board: bd81a74-reference }
          - { name: real, board: bd81a74-reference, source: real }
        """;

    [Fact]
    public async Task It_is_stepped_by_every_route_and_has_a_history_and_a_page()
    {
        const string Trace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
        const string ShortAndWait =
            """{ "id": "s1", "inject": { "fault": "led-short", "channel": 3, "leds": 2 }, "advance": 0.5, "until": "fail" }""";
        await using var service = await TestService.StartAsync(Fleet);
        var probe = await service.ConnectProbeAsync();

        var printed = await CliRun.RunAsync("advance", "bench-1", "200ms", "--broker", service.MqttUrl.ToString());
        var overMqtt = await probe.SendCommandAsync("bench-1", ShortAndWait, Trace);
        using var overHttp = await PostAsync(service, "bench-1", ShortAndWait);
        var published = await probe.WaitForEventAsync<FailChanged>();
        var history = await service.Http.GetStringAsync("api/v1/units/bench-1/history?signal=vout");
        await probe.WaitForStateAsync("bench-1", state => state is { T: 0.309233334, Clock: UnitClock.Stepped });

        Assert.Contains("Now running, FAIL1 high, FAIL2 high", printed.Output);
        Assert.Equal(0.309233334, overMqtt.State?.T);
        Assert.Equal(TwinJson.ToText(overMqtt), await overHttp.Content.ReadAsStringAsync());
        Assert.Equal(TwinJson.ToText(overMqtt.Events?[^1]), TwinJson.ToText<UnitEvent>(published));
        Assert.StartsWith(Trace[..35], published.Traceparent);
        Assert.Contains("data-stepped", await service.Http.GetStringAsync("units/bench-1"));

        // From the start at 0 V to seven LEDs of 3.2 V and 1 V on the pin.
        var points = JsonNode.Parse(history)?["signals"]?["vout"]?.AsArray() ?? [];
        Assert.Equal(0, points.Min(point => (double?)point?["min"]));
        Assert.InRange(points.Max(point => (double?)point?["max"]) ?? 0, 23.3, 25);

        (string Unit, string Command, string Reason)[] mistakes =
        [
            ("wall-1", """{ "advance": 1 }""", "follows the wall clock"),
            ("real-1", """{ "advance": 1 }""", "is a real unit"),
            ("bench-1", """{ "advance": 0 }""", "advance"),
            ("bench-1", """{ "advance": "-1ms" }""", "from 1 ns to 365 days"),
            ("bench-1", """{ "advance": 1e30 }""", "advance"),
            ("bench-1", """{ "until": "fail" }""", "goes with"),
            ("bench-1", """{ "advance": 1, "until": "ready" }""", "fail"),
            ("bench-1", """{ "set": { "pwm": "half" } }""", "high, low"),
        ];
        foreach (var (unit, command, reason) in mistakes)
        {
            using var response = await PostAsync(service, unit, command);
            Assert.InRange(response.StatusCode, HttpStatusCode.BadRequest, HttpStatusCode.UnprocessableEntity);
            Assert.Contains(reason, (await probe.SendCommandAsync(unit, command)).Error);
        }
    }

    /// <summary>
    /// The short comes at 100 ms, and its 32770 clocks are 43 pulses of 2.5 ms and 1.733 ms of the next: 216.733 ms in all.
    /// </summary>
    [SkippableFact]
    public async Task The_Python_example_starts_recovers_and_gives_up()
    {
        var python = ExternalProgram.Require("python3");
        await using var service = await TestService.StartAsync(fleet: null);
        string[] args = ["-I", "-S", Repo.PathTo("examples/python/firmware.py"), service.HttpUrl.ToString()];

        await using var firmware = new ChildProcess(python, args, new Dictionary<string, string> { ["no_proxy"] = "*" });

        Assert.True(await firmware.WaitForExitAsync() == 0, firmware.Output + firmware.Error);
        Assert.Matches(
            @"^a sound start\s+ok\s+a brief short\s+316\.733 ms  FAIL2 low\s+recovered\s+an open string\s+(.+ low\s+){2}failed$",
            firmware.Output.Trim());
    }

    private static async Task<HttpResponseMessage> PostAsync(TestService service, string unit, string json)
    {
        using var body = new StringContent(json, Encoding.UTF8, "application/json");
        return await service.Http.PostAsync($"api/v1/units/{unit}/commands", body);
    }
}
