using System.Runtime.Serialization;
using System.Text;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Clustering;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Readers.Boards;

namespace Twin.Tests.Fleets;

/// <summary>The form of the messages between the nodes of a cluster.</summary>
public sealed class FleetSerializerTests : TestKit
{
    private FleetSerializer Serializer => new((ExtendedActorSystem)Sys, BoardFile.FromSource);

    /// <summary>Nodes of different versions must understand each other, so cases may be added here, but never changed.</summary>
    [Theory]
    [InlineData("pulse/1", """{"number":7}""")]
    [InlineData("locate/1", """{"number":7}""")]
    [InlineData("await-ready/1", """{"number":7}""")]
    [InlineData("command/1", """{"command":{"id":"c1","inject":{"fault":"led-open","channel":2},"for":0.1},"unit":"a"}""")]
    [InlineData("sample/1", """{"sample":{"time":"2026-03-01T12:00:00Z","vout":23.4,"vcc":12},"unit":"a"}""")]
    [InlineData(
        "report/1",
        """{"report":{"samples":[{"sample":{"time":"1970-01-01T00:00:05Z","led_current":0.1,"averaged":true"""
        + """},"clock":"uptime"}],"dropped":[{"cause":"no-value","key":"vout","reason":"why","count":2}]},"unit":"a"}""")]
    [InlineData("offline/1", """{"unit":"a"}""")]
    [InlineData("get-state/1", """{"unit":"a"}""")]
    [InlineData("get-definition/1", """{"unit":"a"}""")]
    [InlineData("remove/1", """{"unit":"a"}""")]
    [InlineData("question/1", """{"kind":"census/1","body":"e30=","id":7}""")]
    [InlineData("answer/1", """{"offset":0,"total_bytes":2,"body":"e30=","id":7}""")]
    [InlineData("refusal/1", """{"reason":"why","id":7}""")]
    [InlineData("verdict/1", """{"ruling":"unknown-unit","error":"why"}""")]
    public void A_message_keeps_its_form_on_the_wire(string manifest, string json)
    {
        var message = Serializer.FromBinary(Encoding.UTF8.GetBytes(json), manifest);

        Assert.Equal(manifest, Serializer.Manifest(message));
        Assert.Equal(json, Encoding.UTF8.GetString(Serializer.ToBinary(message)));
    }

    [Fact]
    public void A_definition_travels_with_its_board()
    {
        var sent = FleetRig.ParseDefinition(
            "a", "{ board: { base: bd81a74-reference, parts: { r_rt: 20k } }, variation: datasheet, labels: { Site: b } }");

        var bytes = Serializer.ToBinary(new PutUnit(sent));
        var received = Assert.IsType<PutUnit>(Serializer.FromBinary(bytes, "put/1")).Definition;

        Assert.Equal("a", received.Id);
        Assert.Equal(20e3, received.Device.Model.GetPartValue(Part.RRt));
        Assert.Equal(sent.Device.Variation, received.Device.Variation);
        Assert.Equal(DefinitionRecord.ComputeFingerprint(sent), DefinitionRecord.ComputeFingerprint(received));
    }

    [Fact]
    public void The_largest_report_fits_a_frame()
    {
        const double Longest = -1.2345678901234567E-100;
        var channels = Enumerable.Range(1, Chip.MaxChannels)
            .Select(channel => new ChannelSample(channel, Longest, Longest) { Averaged = false });
        var sample = new TelemetrySample
        {
            Time = DateTime.MaxValue,
            Vcc = Longest,
            Ambient = Longest,
            Vout = Longest,
            LedCurrent = Longest,
            SupplyCurrent = Longest,
            Channels = [.. channels],
        };
        var samples = Enumerable.Repeat(new ClockedSample(sample, SampleClock.Own), TelemetryReport.MaxSamples);

        var bytes = Serializer.ToBinary(new ReportTelemetry("a", new TelemetryReport([.. samples], [])));

        // A sample's pins, flags and PWM are left out above.
        const int RoomForTheRest = 256 * TelemetryReport.MaxSamples;
        Assert.InRange(bytes.Length + RoomForTheRest, 0, ClusterHosting.MaxFrameBytes);
    }

    [Fact]
    public void An_unknown_version_is_refused() =>
        Assert.Throws<SerializationException>(() => Serializer.FromBinary("{}"u8.ToArray(), "command/2"));
}
