using System.Text.Json;
using Twin.Tests.Support;

namespace Twin.Tests.Formats.Mappings.Sparkplug;

/// <summary><c>twin telemetry</c> with the example's birth, which Eclipse Tahu's library encoded.</summary>
public sealed class SparkplugPreviewTests : IDisposable
{
    private const string BirthTopic = "spBv1.0/plant/DBIRTH/gw-1/rig-1";

    private static readonly string Birth = Repo.PathTo("examples/messages/sparkplug-dbirth.bin");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_example_reads_a_data_message_by_its_births_aliases()
    {
        var data = folder.PathTo("data");
        File.WriteAllBytes(data, TestMetric.Encode(timeMs: 1773044160000, seq: 90, TestMetric.Change(alias: 2, 21000u)));

        var sample = await ReadSampleAsync(
            Repo.PathTo("examples/fleets/sparkplug.yaml"), "--topic", "spBv1.0/plant/DDATA/gw-1/rig-1", "--birth", Birth, data);

        Assert.Equal((21, 13.8, -12), (sample.Vout, sample.Vcc, sample.Ambient));
        Assert.Equal(new DateTime(2026, 3, 9, 8, 16, 0, DateTimeKind.Utc), sample.Time);
    }

    [Fact]
    public async Task A_proposed_mapping_reads_the_birth_that_it_was_made_from()
    {
        var proposal = await CliRun.RunAsync("telemetry", "--suggest", Birth, "--topic", BirthTopic);

        var sample = await ReadSampleAsync(folder.Write("fleet.yaml", proposal.Output), "--topic", BirthTopic, Birth);

        Assert.Equal((23.5, 13.8, -12, false), (sample.Vout, sample.Vcc, sample.Ambient, sample.Fail2));
        Assert.Equal(0.0505, Assert.Single(sample.Channels ?? []).Current ?? 0, precision: 9);
    }

    private static async Task<TelemetrySample> ReadSampleAsync(params string[] arguments)
    {
        var run = await CliRun.RunAsync(["telemetry", .. arguments, "--format", "json"]);
        Assert.True(run.ExitCode == 0, run.Error);
        var sample = JsonElement.Parse(run.Output).GetProperty("units")[0].GetProperty("samples")[0];
        return TwinJson.Read<TelemetrySample>(JsonSerializer.SerializeToUtf8Bytes(sample));
    }
}
