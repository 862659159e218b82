using Microsoft.Extensions.DependencyInjection;
using Twin.Actors.Fleets;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Endpoints;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>Commands for a fleet in which the unit <c>slow</c> answers only when the test lets it.</summary>
public sealed class UnitInboxTests
{
    private const string ClearAll = """{ "clear": "all" }""";

    private readonly TaskCompletionSource slowUnitMayAnswer = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Fact]
    public async Task A_slow_unit_holds_up_no_other()
    {
        await using var twin = await StartAsync();
        var probe = await twin.ConnectProbeAsync(Topics.Replies(Topics.Any));
        await probe.PublishAsync(Topics.Commands("slow"), ClearAll);

        await probe.SendCommandAsync("quick", ClearAll);
        slowUnitMayAnswer.SetResult();

        var replies = await probe.WaitForFirstMessagesAsync(2);
        Assert.Equal([Topics.Replies("quick"), Topics.Replies("slow")], replies.Select(reply => reply.Topic));
    }

    [Fact]
    public async Task With_too_many_commands_unanswered_the_next_is_refused_until_they_are()
    {
        await using var twin = await StartAsync();
        var probe = await twin.ConnectProbeAsync(Topics.Replies("quick"));
        var command = BusMessage.CreateJson(Topics.Commands("slow"), new UnitCommand { Clear = Clearing.All });
        await twin.GetService<IMessageBus>().PublishAsync([.. Enumerable.Repeat(command, UnitInbox.MaxPendingRequests)]);

        Assert.Contains("too busy", (await probe.SendCommandAsync("quick", ClearAll)).Error);

        slowUnitMayAnswer.SetResult();
        await Eventually.HoldsAsync(async () => (await probe.SendCommandAsync("quick", ClearAll)).Ok);
    }

    private Task<TestService> StartAsync()
    {
        var fleet = new ScriptedFleet
        {
            WaitUntilStored = unit => unit == "slow" ? slowUnitMayAnswer.Task : Task.CompletedTask,
        };
        return TestService.StartAsync(null, adjust: builder => builder.Services.AddSingleton<IFleet>(fleet));
    }
}
