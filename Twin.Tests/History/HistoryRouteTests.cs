using Twin.Host.History;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.History;

/// <summary><c>GET units/{unit}/history</c> on a running service.</summary>
public sealed class HistoryRouteTests
{
    [Fact]
    public async Task A_real_unit_gives_what_it_measured_beside_what_was_expected()
    {
        await using var twin = await TestService.StartAsync(ApiCalls.MixedFleet);
        var minute = DateTime.UtcNow.AddMinutes(-10);
        minute = minute.AddTicks(-(minute.Ticks % TimeSpan.TicksPerMinute));
        double[] volts = [23.3, 23.9, 23.3];
        foreach (var (index, vout) in volts.Index())
        {
            var sample = $$"""{ "time": "{{minute.AddSeconds(index):O}}", "vcc": 12, "en": true, "vout": {{vout}} }""";
            await twin.Http.CallAsync("POST units/field-1/telemetry", sample);
        }

        // The mirror answers in order, so it has read the samples once it has given its state.
        await twin.Http.CallAsync("GET units/field-1");
        var history = (await twin.Http.CallAsync("GET units/field-1/history?step=1min")).ReadAs<UnitHistory>();

        // Seven LEDs of 3.2 V, and 1 V on the lowest pin.
        Assert.Equal(["en", "vcc", "vout"], history.Signals.Keys.Order());
        var point = Assert.Single(history.Signals["vout"]);
        Assert.Equal((minute, 23.3, 23.5, 23.9), (point.Time, point.Min, point.Mean, point.Max));
        Assert.Equal(23.4, point.Expected ?? 0, tolerance: 0.02);
        Assert.True(point.Low < 23.3 && point.High > 23.9);

        using var request = new HttpRequestMessage(HttpMethod.Get, "api/v1/units/field-1/history?signal=vcc&step=1min");
        request.Headers.Accept.ParseAdd("text/csv");
        using var response = await twin.Http.SendAsync(request);
        Assert.Equal(
            $"time,signal,min,mean,max,expected,low,high\r\n{minute:s}Z,vcc,12,12,12,,,\r\n",
            await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_simulated_unit_gives_a_brief_fault_from_its_journal()
    {
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync(Topics.Events("cluster-1", Topics.Any));
        const string BriefShort = """{ "inject": { "fault": "led-short", "channel": 3 }, "for": "20ms" }""";
        await twin.Http.CallAsync("POST units/cluster-1/commands", BriefShort);
        await probe.WaitForEventAsync<Released>();

        var response = await twin.Http.CallAsync("GET units/cluster-1/history?signal=channels.3.vpin&signal=FAIL2");

        // Two LEDs of 3.2 V lift the pin from 1 V to 7.4 V, too briefly for a latch.
        var history = response.ReadAs<UnitHistory>();
        Assert.Equal(7.4, history.Signals["channels.3.vpin"].Max(point => point.Max), tolerance: 0.1);
        Assert.All(history.Signals["fail2"], point => Assert.Equal(0, point.Max));
    }

    [Fact]
    public async Task A_bad_query_is_refused_with_its_cause()
    {
        await using var twin = await TestService.StartAsync(ApiCalls.MixedFleet);
        (string Query, string Cause)[] cases =
        [
            ("signal=vuot", "did you mean"),
            ("signal=channels.5.vpin", "is not a signal of field-1"),
            ("from=yesterday", "from: expected a time"),
            ("to=0001-01-01T00:00:00Z", "to: expected a time"),
            ("from=2026-02-01T00:00:00Z&to=2026-01-01T00:00:00Z", "is after the end"),
            ("step=0", "step: "),
            ("step=1ms", "give a longer one"),
        ];
        foreach (var (query, cause) in cases)
        {
            var response = await twin.Http.CallAsync($"GET units/field-1/history?{query}");

            Assert.Equal(400, response.Status);
            Assert.Contains(cause, response.Body);
        }

        Assert.Equal(404, (await twin.Http.CallAsync("GET units/nobody/history")).Status);
    }

    [Theory]
    [InlineData(3600, 5)]
    [InlineData(86_400, 120)]
    [InlineData(365 * 86_400, 12 * 3600)]
    [InlineData(3650 * 86_400, 4 * 86_400)]
    public void The_default_step_is_round_and_gives_at_most_1000_points(int rangeSeconds, int stepSeconds) =>
        Assert.Equal(stepSeconds, HistoryQuery.ChooseStep(TimeSpan.FromSeconds(rangeSeconds)).TotalSeconds);

    [Fact]
    public void A_pause_of_the_service_is_a_gap_in_a_simulated_units_history()
    {
        // The unit ran for 100 s in all, and an hour passed somewhere after its event at 10 s.
        var start = DateTime.UnixEpoch;
        var stretches = UnitCalendar.ListStretches(beginNs: 0, [(10, start.AddSeconds(10)), (100, start.AddSeconds(3700))]);

        Assert.Equal(
            [new RunningStretch(0, 11_000_000_000, 0), new RunningStretch(11_000_000_000, 100_000_000_000, 3_600_000_000)],
            stretches);
    }
}
