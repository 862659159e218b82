using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Http;
using Twin.Host.ReadModel;
using Twin.Tests.Contracts;
using Twin.Tests.Support;

namespace Twin.Tests.Http;

/// <summary>The HTTP routes that change something, who may use them, and the health probes.</summary>
public class OperatingTests
{
    private const string ShortedLeds = """{ "id": "c1", "inject": { "fault": "led-short", "channel": 3 } }""";
    private const string Traceparent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";

    [Fact]
    public async Task A_command_is_applied_once_and_its_history_fills_a_gap_and_replays()
    {
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync();
        await probe.WaitForStateAsync("cluster-1", state => state.Mode == Mode.Running);
        for (var repeat = 0; repeat < 2; repeat++)
        {
            var response = await twin.Http.CallAsync("POST units/cluster-1/commands", ShortedLeds, traceparent: Traceparent);
            Assert.Equal(200, response.Status);
            Assert.Equal(new CommandReply("c1", Ok: true), response.ReadAs<CommandReply>());
        }

        var fail = await probe.WaitForEventAsync<FailChanged>();
        var state = (await twin.Http.CallAsync("GET units/cluster-1")).ReadAs<UnitState>();
        Assert.True(state.Fail2);
        Assert.Equal(ChannelStatus.Latched, state.Channels[2].Status);
        Assert.Equal(Traceparent, fail.Traceparent);

        var history = (await twin.Http.CallAsync("GET units/cluster-1/events")).ReadAs<EventPage>();
        Assert.Equal(Enumerable.Range(1, (int)state.Seq), history.Events.Select(unitEvent => (int)unitEvent.Seq));
        Assert.Single(history.Events.OfType<CommandApplied>());
        Assert.Contains(fail, history.Events);

        var page = (await twin.Http.CallAsync("GET units/cluster-1/events?after=1&limit=2")).ReadAs<EventPage>();
        Assert.Equal(history.Events.Skip(1).Take(2), page.Events);
        Assert.True(page.More);
        Assert.False(history.More);

        var scenario = (await twin.Http.CallAsync("GET units/cluster-1/scenario")).Body;
        PublishedSchemas.AssertValid("scenario", scenario);

        // A replay has no unit id, wall clock or trace.
        var eventsAsReplayed = history.Events
            .Select(unitEvent => unitEvent with { Unit = null, Time = null, Traceparent = null });
        Assert.Equal(eventsAsReplayed, (await TestScenarios.RunAsync(scenario)).Events);
    }

    [Fact]
    public async Task A_unit_is_created_changed_and_removed_and_the_list_knows_at_once()
    {
        const string Unit =
            """{ "board": { "base": "bd81a44-reference", "parts": { "r_iset": "50k" } }, "labels": { "site": "lab" } }""";
        PublishedSchemas.AssertValid("unit", Unit);
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync();

        var created = await twin.Http.CallAsync("PUT units/rig:1", Unit);
        Assert.Equal((201, "BD81A44"), (created.Status, created.ReadAs<UnitState>().Chip));
        Assert.Equal(1, (await twin.Http.CallAsync("GET units?label=site=lab")).ReadAs<UnitPage>().Total);

        // ILED = 5000 / RISET
        var running = await probe.WaitForStateAsync("rig:1", state => state.Mode == Mode.Running);
        Assert.Equal(0.1, running.Channels[0].Current ?? 0, tolerance: 1e-3);

        var changed = await twin.Http.CallAsync("PUT units/rig:1", """{ "board": "bd9421-reference" }""");
        Assert.Equal((200, "BD9421"), (changed.Status, changed.ReadAs<UnitState>().Chip));

        Assert.Equal(204, (await twin.Http.CallAsync("DELETE units/rig:1")).Status);
        Assert.Equal(404, (await twin.Http.CallAsync("GET units/rig:1")).Status);
        await probe.WaitForMessageAsync(message => message.Topic == Topics.State("rig:1") && message.Payload.IsEmpty);
        Assert.Equal(3, (await twin.Http.CallAsync("GET units")).ReadAs<UnitPage>().Total);
    }

    [Fact]
    public async Task Each_role_may_do_its_own_part_and_no_more()
    {
        User[] users = [new("viewer", Role.Viewer, []), new("operator", Role.Operator, []), new("field-1", Role.Device, [])];
        var accounts = users.Select(user => new Account(user, PasswordHash.Create(user.Name)));
        await using var twin =
            await TestService.StartAsync(ApiCalls.MixedFleet, settings => settings.WithUsers(new UserDirectory(accounts)));
        string?[] callers = [null, "viewer", "operator", "field-1"];
        var sample = $$"""{ "time": "{{DateTime.UtcNow:O}}", "vcc": 12 }""";
        (string Request, string? Body, string Statuses)[] table =
        [
            // One status for each of the callers, in their order.
            ("GET /readyz", null, "200 200 200 200"),
            ("GET /metrics", null, "401 200 200 403"),
            ("GET units", null, "401 200 200 403"),
            ("GET units/cluster-1/events", null, "401 200 200 403"),
            ("POST units/cluster-1/commands", ShortedLeds, "401 403 200 403"),
            ("POST fleet/commands", ShortedLeds, "401 403 200 403"),
            ("POST units/field-1/telemetry", sample, "401 403 202 202"),
            ("POST units/field-2/telemetry", sample, "401 403 202 403"),
            ("PUT units/new", """{ "board": "bd8113-reference" }""", "401 403 201 403"),
            ("DELETE units/new", null, "401 403 204 403"),
        ];
        foreach (var (request, body, expectedStatuses) in table)
        {
            List<int> actualStatuses = [];
            foreach (var caller in callers)
            {
                var response = await twin.Http.CallAsync(request, body, caller);
                actualStatuses.Add(response.Status);
            }

            Assert.Equal((request, expectedStatuses), (request, string.Join(' ', actualStatuses)));
        }
    }

    [Fact]
    public async Task A_client_past_its_rate_is_refused()
    {
        var limiter = new CommandRateLimiter(perSecond: 1, new FakeTimeProvider());
        await using var twin = await TestService.StartAsync(adjust: builder => builder.Services.AddSingleton(limiter));
        for (var sent = 0; sent < CommandRateLimiter.BurstSeconds; sent++)
        {
            Assert.Equal(200, (await twin.Http.CallAsync("POST units/cluster-1/commands", ShortedLeds)).Status);
        }

        (await twin.Http.CallAsync("POST units/cluster-1/commands", ShortedLeds)).AssertProblem(429, "too many commands");
    }

    [Fact]
    public async Task Readiness_fails_with_the_reason_while_the_service_stays_alive()
    {
        var fleet = new ScriptedFleet { Answer = _ => new FleetResult(FleetResultKind.Unavailable, "the disk is full") };
        await using var twin = await TestService.StartAsync(
            null, adjust: builder => builder.Services.AddSingleton<IFleet>(fleet));
        var healthy = fleet.Status;

        fleet.Status = healthy with { IsReady = false };
        (await twin.Http.CallAsync("GET /readyz")).AssertProblem(503, "still starting");

        fleet.Status = healthy with { Problem = "the disk is full" };
        (await twin.Http.CallAsync("GET /readyz")).AssertProblem(503, "the disk is full");
        (await twin.Http.CallAsync("POST units/a/commands", ShortedLeds)).AssertProblem(503, "the disk is full");
        (await twin.Http.CallAsync("GET units/a/events")).AssertProblem(503, "the store is away");
        Assert.Equal(200, (await twin.Http.CallAsync("GET /healthz")).Status);

        fleet.Status = healthy;
        Assert.Equal(200, (await twin.Http.CallAsync("GET /readyz")).Status);
    }
}
