using System.Text.Json;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Studies.Scenarios;
using Twin.Tests.Support;

namespace Twin.Tests.Studies;

/// <summary>Expectations must see the very JSON that users do.</summary>
public sealed class PayloadTreeTests
{
    [Fact]
    public async Task States_and_events_of_every_chip_are_as_the_serializer_writes_them()
    {
        foreach (var board in BoardFile.BuiltInNames)
        {
            var result = await TestScenarios.RunAsync($$"""
                board: {{board}}
                duration: 3s
                steps:
                  - { at: 500ms, inject: { fault: led-open, channel: 2 } }
                  - { at: 600ms, inject: { fault: led-short, channel: 1, leds: 4 } }
                """);

            Assert.NotEmpty(result.Events);
            Assert.All(result.Events, AssertSameJson);
            AssertSameJson(result.FinalState with { Time = DateTime.UnixEpoch });
        }

        AssertSameJson<UnitEvent>(new FailChanged(Pin: null, Asserted: true));
    }

    private static void AssertSameJson<T>(T payload)
        where T : notnull
    {
        var expected = JsonSerializer.SerializeToElement(payload, TwinJson.Options);
        var actual = PayloadTree.From(payload);
        Assert.True(JsonElement.DeepEquals(expected, actual), $"{expected}\n{actual}");
    }
}
