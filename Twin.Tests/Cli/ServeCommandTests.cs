using System.Net;
using System.Net.Sockets;
using Twin.Host.Cli;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary>How <c>twin serve</c> starts, stops and refuses bad flags.</summary>
public sealed class ServeCommandTests
{
    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("INT")]
    public async Task It_serves_the_demo_fleet_and_stops_cleanly_on_a_signal(string signal)
    {
        Skip.If(signal == "INT" && IgnoresInterrupts(), "A shell's background job cannot be interrupted.");
        using var folder = new TempFolder();
        await using var twin = await TwinProcess.StartAsync("--data", folder.Root);
        await using var probe = await MqttProbe.ConnectAsync(twin.MqttUrl, Topics.Root + "#");
        var states = await Task.WhenAll(ServeCommand.LoadDemoFleet().Units.Select(unit => probe.WaitForStateAsync(unit.Id)));
        var chips = states.Select(state => state.Chip).Distinct().Order(StringComparer.Ordinal);
        Assert.Equal(["BD8113", "BD81A34", "BD81A44", "BD81A74", "BD9421"], chips);

        Assert.Equal(ExitCode.Ok, await twin.StopAsync(signal));

        await probe.WaitForMessageAsync(message => MqttProbe.ReadText(message) == "offline");
        Assert.Equal("", twin.Error);
    }

    [Theory]
    [InlineData("--mqtt", "--http")]
    [InlineData("--http", "--mqtt")]
    public async Task A_port_in_use_is_one_line_that_names_its_flag(string flag, string other)
    {
        using var folder = new TempFolder();
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();

        var run =
            await CliRun.RunAsync("serve", flag, $"{taken.LocalEndpoint}", other, "127.0.0.1:0", "--data", folder.PathTo("data"));

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        Assert.Matches($@"^error: {taken.LocalEndpoint} is already in use; .*{flag}[^\n]*\n$", run.Error);
        Assert.False(Directory.Exists(folder.PathTo("data")));
    }

    [Theory]
    [InlineData("--mqtt 0.0.0.0:0 --http 0", "--allow-anonymous")]
    [InlineData("--mqtt 0 --http [::]:0", "--users")]
    [InlineData("--mqtt 127.0.0.1:70000 --http 0", "--mqtt takes")]
    [InlineData("--http 0 --broker http://127.0.0.1", "--broker takes")]
    [InlineData("--mqtt 0 --http 0 --command-rate 0", "--command-rate")]
    [InlineData("--mqtt 0 --http 0 --node a/b", "--node")]
    [InlineData("--mqtt 0 --http 0 --allow-origin *", "--allow-origin")]
    [InlineData("--mqtt 0 --http 0 --users FILE", "holds no users")]
    [InlineData("--mqtt 0 --http 0 --tls-cert FILE", "no PEM certificate")]
    [InlineData("--mqtt 0 --http 0 --tls-key FILE", "--tls-cert")]
    [InlineData("--mqtt 0 --http 0 --tls-client-ca FILE", "goes with --tls-cert")]
    [InlineData("--mqtt 0 --http 0 --cluster-ca FILE", "goes with --cluster")]
    public async Task Bad_flags_are_refused_in_one_line(string flags, string cause)
    {
        using var folder = new TempFolder();
        var file = folder.Write("file", "users: []");
        var arguments = flags.Split(' ').Select(word => word == "FILE" ? file : word);

        var run = await CliRun.RunAsync(["serve", "--data", folder.PathTo("data"), .. arguments]).WaitAsync(Eventually.Timeout);

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        var errorLine = Assert.Single(run.Error.TrimEnd().Split('\n'));
        Assert.Contains(cause, errorLine);
    }

    /// <summary>Whether this process ignores SIGINT, in which case its children do too.</summary>
    private static bool IgnoresInterrupts()
    {
        // In the hexadecimal mask of ignored signals, signal N is bit N - 1. SIGINT is signal 2.
        const ulong SigintBit = 0b10;

        if (!OperatingSystem.IsLinux())
        {
            return false;
        }

        foreach (var line in File.ReadLines("/proc/self/status"))
        {
            if (line.Split('\t') is ["SigIgn:", var mask])
            {
                return (Convert.ToUInt64(mask, fromBase: 16) & SigintBit) != 0;
            }
        }

        return false;
    }
}
