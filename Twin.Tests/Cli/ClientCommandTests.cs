using System.Text;
using Twin.Host.Access;
using Twin.Host.Cli;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary><c>inject</c>, <c>set</c>, <c>clear</c>, <c>watch</c> and <c>export</c>, against a running service.</summary>
public sealed class ClientCommandTests
{
    [Fact]
    public async Task Inject_set_and_clear_change_a_unit_and_export_replays_it()
    {
        using var folder = new TempFolder();
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync();

        var inject = await RunAsync(twin, "inject cluster-1 led-short --channel 3 --leds 3 --wait 0");
        await probe.WaitForStateAsync("cluster-1", state => state.Fail2 == true);
        var set = await RunAsync(twin, "set cluster-1 --vcc 13.5V --duty 40% --ambient -40C --id s1 --format json");
        await probe.WaitForStateAsync("cluster-1", state => state.Inputs is { Vcc: 13.5, Pwm.Duty: 0.4, Ambient: -40 });
        await RunAsync(twin, "clear cluster-1 --wait 0");
        await probe.WaitForStateAsync("cluster-1", state => state is { Faults: [], Fail2: true });
        var scenarioPath = folder.PathTo("life.yaml");
        var export = await CliRun.RunAsync("export", "cluster-1", "--http", twin.HttpUrl.Authority, "-o", scenarioPath);
        var replay = await CliRun.RunAsync("run", scenarioPath);

        Assert.Equal(ExitCode.Ok, inject.ExitCode);
        Assert.Equal("cluster-1: inject 3 LEDs shorted on channel 3", inject.Output.Trim());
        Assert.Equal(ExitCode.Ok, set.ExitCode);
        Assert.Equal("""{"id":"s1","ok":true}""", set.Output.Trim());
        Assert.Equal(ExitCode.Ok, export.ExitCode);
        Assert.Contains("FAIL2 asserted", replay.Output);
    }

    [Fact]
    public async Task Watch_shows_states_and_the_events_that_were_asked_for()
    {
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync("nothing");
        var watching = RunAsync(twin, "watch cluster-2 --type command --count 1 --format json");

        // The test cannot see when the watch has subscribed, so it sends commands until the watch has printed one.
        await Eventually.HoldsAsync(async () =>
        {
            await probe.PublishAsync(Topics.Commands("cluster-1"), """{ "clear": "all" }""");
            await probe.PublishAsync(Topics.Commands("cluster-2"), """{ "clear": "all" }""");
            return watching.IsCompleted;
        });

        var eventWatch = await watching;
        var printed = TwinJson.Read<UnitEvent>(Encoding.UTF8.GetBytes(eventWatch.Output));
        Assert.Equal("cluster-2", Assert.IsType<CommandApplied>(printed).Unit);

        var stateWatch = await RunAsync(twin, "watch cluster-3 --state --type fail --count 1");
        Assert.Matches("cluster-3 .* BD81A74 is ok", stateWatch.Output);

        var timedOutWatch = await RunAsync(twin, "watch --type fail --count 1 --for 10ms");
        Assert.Equal(ExitCode.Failed, timedOutWatch.ExitCode);
    }

    [Fact]
    public async Task Watch_does_not_count_a_message_that_it_cannot_print()
    {
        await using var twin = await TestService.StartAsync(null);
        var unreadable = new BusMessage(Topics.State("other"), "not a state"u8.ToArray()) { Retain = true };
        await twin.GetService<IMessageBus>().PublishAsync(unreadable);

        var watch = await RunAsync(twin, "watch --state --count 1 --for 1s");

        Assert.Equal("", watch.Output);
        Assert.Equal(ExitCode.Failed, watch.ExitCode);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    public async Task Watch_refuses_a_count_below_1(int count)
    {
        await using var twin = await TestService.StartAsync(null);

        var watch = await RunAsync(twin, $"watch --count {count}");

        Assert.Equal(ExitCode.BadInput, watch.ExitCode);
        Assert.Contains("--count: expected a whole number from 1", watch.Error);
    }

    [Fact]
    public async Task A_mistake_is_one_line_and_exit_2()
    {
        await using var twin = await TestService.StartAsync();
        (string Line, string Cause)[] mistakes =
        [
            ("inject nobody vout-short", "nobody"),
            ("inject cluster-1 led-opne --channel 1", "'led-open'"),
            ("inject cluster-1 led-open", "channel"),
            ("inject cluster-1 led-open --channel 5", "channel"),
            ("inject cluster-+ vout-short", "a unit id"),
            ("set cluster-1", "--vcc"),
            ("set cluster-1 --duty 50", "duty"),
            ("clear cluster-1 --channel 2", "fault"),
            ("watch --type fial", "'fail'"),
        ];
        foreach (var (line, cause) in mistakes)
        {
            var run = await RunAsync(twin, line);
            Assert.True(run.ExitCode == ExitCode.BadInput, $"`twin {line}` exited with {run.ExitCode}.");
            var errorLine = Assert.Single(run.Error.TrimEnd().Split('\n'));
            Assert.Contains(cause, errorLine);
        }

        var export = await CliRun.RunAsync("export", "nobody", "--http", twin.HttpUrl.Authority);
        Assert.Contains("nobody", export.Error);
    }

    [Fact]
    public async Task A_client_signs_in_over_TLS_and_says_so_when_the_service_is_gone()
    {
        using var folder = new TempFolder();
        var files = TestCertificate.Write(folder);
        var users =
            new UserDirectory([new Account(new User("op", Role.Operator, []), PasswordHash.Create("secret", rounds: 10))]);
        await using var twin = await TestService.StartAsync(
            change: settings => settings.WithUsers(users).WithTls(Certificates.LoadIdentity(files.Path, files.KeyPath)));
        var mqttUrl = $"mqtts://op:secret@{twin.MqttUrl.Authority}";
        var wrongPasswordUrl = $"mqtts://op:wrong@{twin.MqttUrl.Authority}";
        var httpUrl = $"https://op:secret@{twin.HttpUrl.Authority}";

        var clear = await CliRun.RunAsync("clear", "cluster-1", "--wait", "0", "--ca", files.Path, "--mqtt", mqttUrl);
        Assert.Equal(ExitCode.Ok, clear.ExitCode);
        var export = await CliRun.RunAsync("export", "cluster-1", "--ca", files.Path, "--http", httpUrl);
        Assert.Equal(ExitCode.Ok, export.ExitCode);
        var refused = await CliRun.RunAsync("clear", "cluster-1", "--wait", "0", "--ca", files.Path, "--mqtt", wrongPasswordUrl);
        Assert.Contains("password", refused.Error);

        // Once the clients above have gone, the next one to connect is the watch.
        await Eventually.HoldsAsync(() => twin.GetService<BrokerListener>().Clients.Count == 0);
        var watching = CliRun.RunAsync("watch", "--ca", files.Path, "--mqtt", mqttUrl);
        await Eventually.HoldsAsync(() => twin.GetService<BrokerListener>().Clients.Any(client => client.SessionKey is not null));
        await twin.StopAsync();
        var watch = await watching;
        Assert.Equal(ExitCode.BadInput, watch.ExitCode);
    }

    /// <summary>Runs a command line against the test service's broker.</summary>
    private static Task<CliRun> RunAsync(TestService twin, string line) =>
        CliRun.RunAsync([.. line.Split(' '), "--mqtt", twin.MqttUrl.Authority]);
}
