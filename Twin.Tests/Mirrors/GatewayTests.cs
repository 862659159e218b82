using Twin.Tests.Support;

namespace Twin.Tests.Mirrors;

/// <summary>Runs examples/gateway.py against the real service.</summary>
public sealed class GatewayTests
{
    /// <summary>Debian's, which sees the packages that apt installs.</summary>
    private const string SystemPython = "/usr/bin/python3";

    [SkippableFact]
    public async Task The_example_gateway_goes_online_fails_diverges_is_diagnosed_and_goes_offline()
    {
        var python = File.Exists(SystemPython) ? SystemPython : ExternalProgram.Require("python3");
        await using var import = new ChildProcess(python, ["-c", "import paho.mqtt.client"]);
        var isPahoMissing = await import.WaitForExitAsync() != 0;
        var isCi = Environment.GetEnvironmentVariable("CI") == "true";
        Skip.If(isPahoMissing && !isCi, "python3-paho-mqtt is not installed.");

        using var data = new TempFolder();
        await using var twin = await TwinProcess.StartAsync(Repo.PathTo("examples/gateway-fleet.yaml"), "--data", data.Root);
        await using var probe = await MqttProbe.ConnectAsync(twin.MqttUrl, Topics.Events("rig-1", Topics.Any));

        await using var gateway = new ChildProcess(
            python, [Repo.PathTo("examples/gateway.py"), "--broker", twin.MqttUrl.ToString(), "--period", "0.1"]);

        Assert.True(await gateway.WaitForExitAsync() == 0, gateway.Error);
        Assert.Contains("offline", gateway.Output);
        var diagnosis = await probe.WaitForEventAsync<Diagnosed>();
        await probe.WaitForEventAsync<WentOffline>();
        Assert.Equal(new Fault(FaultKind.LedOpen) { Channel = 2 }, diagnosis.Candidates[0].Fault);

        // On a busy machine the diagnosis may come after the unit has gone offline.
        Assert.Equal(
            ["online", "fail", "diverged", "offline"],
            probe.Events.Select(unitEvent => unitEvent.Kind).Distinct().Except(["diagnosis"]));
    }
}
