using System.Runtime.Serialization;
using System.Text;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Clustering;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Formats.Boards;

namespace Twin.Tests.Fleets;

public sealed class FleetSerializerTests : TestKit
{
    private FleetSerializer Serializer => new((ExtendedActorSystem)Sys, BoardFile.FromSource);

    /// <summary>Nodes of different versions must understand each other, so these may be added to and never changed.</summary>
    [Theory]
    [InlineData("pulse/1", """{"number":7}""")]
    [InlineData("locate/1", """{"number":7}""")]
    [InlineData("await-ready/1", """{"number":7}""")]
    [InlineData("command/1", """{"command":{"id":"c1","inject":{"fault":"led-open","channel":2},"for":0.1},"unit":"a"}""")]
    [InlineData("sample/1", """{"sample":{"time":"2026-03-01T12:00:00Z","vout":23.4,"vcc":12},"unit":"a"}""")]
    [InlineData("get-state/1", """{"unit":"a"}""")]
    [InlineData("get-definition/1", """{"unit":"a"}""")]
    [InlineData("remove/1", """{"unit":"a"}""")]
    [InlineData("verdict/1", """{"ruling":"unknown-unit","error":"why"}""")]
    public void A_message_keeps_its_form_on_the_wire(string manifest, string json)
    {
        var message = Serializer.FromBinary(Encoding.UTF8.GetBytes(json), manifest);

        Assert.Equal((manifest, json), (Serializer.Manifest(message), Encoding.UTF8.GetString(Serializer.ToBinary(message))));
    }

    [Fact]
    public void A_definition_travels_with_its_board()
    {
        var sent = FleetRig.Definition(
            "a", "{ board: { base: bd81a74-reference, parts: { r_rt: 20k } }, variation: datasheet, labels: { Site: b } }");

        var got = Assert.IsType<PutUnit>(Serializer.FromBinary(Serializer.ToBinary(new PutUnit(sent)), "put/1")).Definition;

        Assert.Equal(("a", 20e3, sent.Device.Variation), (got.Id, got.Device.Model.Value(Part.RRt), got.Device.Variation));
        Assert.Equal(DefinitionRecord.Fingerprint(sent), DefinitionRecord.Fingerprint(got));
    }

    [Fact]
    public void An_unknown_version_is_refused() =>
        Assert.Throws<SerializationException>(() => Serializer.FromBinary("{}"u8.ToArray(), "command/2"));
}
