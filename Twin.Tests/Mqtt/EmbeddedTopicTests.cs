using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>Runs the <see cref="TopicTests"/> on the embedded broker.</summary>
public sealed class EmbeddedTopicTests : TopicTests
{
    private protected override Task<TestService> StartAsync(string fleet = TestService.SmallFleet) =>
        TestService.StartAsync(fleet);
}
