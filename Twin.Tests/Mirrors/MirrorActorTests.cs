using Akka.Actor;
using Akka.TestKit.Xunit2;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;
using static Twin.Tests.Mirrors.Samples;

namespace Twin.Tests.Mirrors;

public sealed class MirrorActorTests() : TestKit(Akka.Configuration.ConfigurationFactory
    .ParseString("akka.test { single-expect-default = 60s, testkit.startup-timeout = 60s }").WithFallback(Engine.Config))
{
    [Fact]
    public async Task Each_message_is_answered_in_order_though_the_twin_is_at_work()
    {
        var mirror = await OpenAsync(ActorRefs.Nobody);

        object[] messages =
        [
            Pins(0), Pins(1) with { En = false }, Pins(0.5),
            new TelemetryTimedOut(Noon.AddSeconds(9)), new TelemetryTimedOut(Noon.AddSeconds(10)), Pins(20), new GetMirrorState(),
        ];
        Array.ForEach(messages, mirror.Tell);

        var updates = await ReceiveNAsync(messages.Length).Cast<MirrorUpdate>().ToListAsync();
        Assert.Equal(
            ["Sample online", "Sample ", "StaleSample ", "Silence offline", "Silence ", "Sample online", "Reflected "],
            updates.Select(update => $"{update.Cause} {string.Concat(update.Events.Select(happening => happening.Kind))}"));
        Assert.Equal((Health.Offline, Mode.Off), (updates[3].State.Health, updates[3].State.Expected?.Mode));
        Assert.Equal(3, updates[^1].Checkpoint?.Seq);
    }

    [Fact]
    public async Task A_diagnosis_comes_with_the_fault_and_goes_with_it()
    {
        var mirror = await OpenAsync(Sys.ActorOf(DiagnosisActor.Props));

        Tell(mirror, [.. Each(0, 5, Healthy), .. Each(5, 3, OneLedShort)]);
        var found = await DiagnosisAsync();
        Tell(mirror, Each(8, 3, Healthy));

        Assert.Equal(new Candidate(new Fault(FaultKind.LedShort) { Channel = 3, Leds = 1 }, 1), found.Candidates[0]);
        Assert.Empty((await DiagnosisAsync()).Candidates);
    }

    [Fact]
    public async Task A_mirror_keeps_up_while_it_waits_for_a_diagnosis_and_asks_again_if_turned_away()
    {
        var diagnostician = CreateTestProbe();
        var mirror = await OpenAsync(diagnostician);

        Tell(mirror, Each(0, 50, OpenString));
        await FishForMessageAsync<MirrorUpdate>(update => update.State.T == 49);
        await diagnostician.ExpectMsgAsync<Evidence>();
        Assert.False(diagnostician.HasMessages);

        mirror.Tell(new DiagnosisResult(null));
        await diagnostician.ExpectMsgAsync<Evidence>();
    }

    [Fact]
    public async Task The_queue_of_diagnoses_is_bounded()
    {
        Tell(await OpenAsync(TestActor), Each(0, 3, OpenString));
        var evidence = (Evidence)await FishForMessageAsync(message => message is Evidence);

        // Sending takes microseconds, and the first diagnosis alone runs dozens of faults.
        var diagnostician = Sys.ActorOf(DiagnosisActor.Props);
        for (var i = 0; i < 3 * DiagnosisActor.MaxWaiting; i++)
        {
            diagnostician.Tell(evidence);
        }

        await FishForMessageAsync(message => message is DiagnosisResult { Candidates: null });
    }

    private static void Tell(IActorRef mirror, IEnumerable<TelemetrySample> samples) => samples.ToList().ForEach(mirror.Tell);

    private async Task<IActorRef> OpenAsync(IActorRef diagnostician)
    {
        var model = BoardFile.Load("bd81a74-reference");
        var mirror = ChildActorOf(MirrorActor.Props(new MirrorSetup("rig-1", model, model.DefaultInputs), diagnostician));
        Assert.Equal(UpdateCause.Opened, (await ExpectMsgAsync<MirrorUpdate>()).Cause);
        return mirror;
    }

    private async Task<Diagnosed> DiagnosisAsync() =>
        (await FishForMessageAsync<MirrorUpdate>(update => update.Events.OfType<Diagnosed>().Any()))
            .Events.OfType<Diagnosed>().Single();
}
