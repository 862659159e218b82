using Akka.Actor;
using Akka.Configuration;
using Akka.TestKit.Xunit2;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;

using static Twin.Tests.Mirrors.ReferenceSamples;

namespace Twin.Tests.Mirrors;

/// <summary>The messages between a mirror, its parent and the diagnosis actor.</summary>
public sealed class MirrorActorTests() : TestKit(TestConfig)
{
    private static Config TestConfig => ConfigurationFactory
        .ParseString("akka.test { single-expect-default = 60s, testkit.startup-timeout = 60s }")
        .WithFallback(UnitEngine.Config);

    [Fact]
    public async Task Each_message_is_answered_in_order_though_the_twin_is_running()
    {
        var mirror = await StartMirrorAsync(ActorRefs.Nobody);

        object[] messages =
        [
            Arrive(PinsOnly(0)),
            Arrive(PinsOnly(1) with { En = false }),
            Arrive(PinsOnly(0.5)),
            new TelemetryTimedOut(Noon.AddSeconds(9)),
            new TelemetryTimedOut(Noon.AddSeconds(10)),
            Arrive(PinsOnly(20)),
            new GetMirrorState(),
        ];
        Array.ForEach(messages, mirror.Tell);

        var updates = await ReceiveNAsync(messages.Length).Cast<MirrorUpdate>().ToListAsync();
        (UpdateCause Cause, string Events)[] expected =
        [
            (UpdateCause.Sample, "online"),
            (UpdateCause.Sample, ""),
            (UpdateCause.LateSample, ""),
            (UpdateCause.TimedOut, "offline"),
            (UpdateCause.TimedOut, ""),
            (UpdateCause.Sample, "online"),
            (UpdateCause.StateRequested, ""),
        ];
        Assert.Equal(expected, updates.Select(update => (update.Cause, JoinEventKinds(update))));
        Assert.Equal((Health.Offline, Mode.Off), (updates[3].State.Health, updates[3].State.Expected?.Mode));
        Assert.Equal(3, updates[^1].Checkpoint?.Seq);
    }

    [Fact]
    public async Task A_diagnosis_comes_with_the_fault_and_goes_with_it()
    {
        var mirror = await StartMirrorAsync(Sys.ActorOf(DiagnosisActor.Props));

        TellAll(mirror, [.. Series(0, 5, Healthy), .. Series(5, 3, OneLedShort)]);
        var found = await ExpectDiagnosisAsync();
        TellAll(mirror, Series(8, 3, Healthy));

        Assert.Equal(new Candidate(new Fault(FaultKind.LedShort) { Channel = 3, Leds = 1 }, Score: 1), found.Candidates[0]);
        Assert.Empty((await ExpectDiagnosisAsync()).Candidates);
    }

    [Fact]
    public async Task A_mirror_keeps_up_while_it_waits_for_a_diagnosis_and_asks_again_if_turned_away()
    {
        var diagnosisActor = CreateTestProbe();
        var mirror = await StartMirrorAsync(diagnosisActor);

        TellAll(mirror, Series(0, 50, OpenString));
        await FishForMessageAsync<MirrorUpdate>(update => update.State.T == 49);
        await diagnosisActor.ExpectMsgAsync<Evidence>();
        Assert.False(diagnosisActor.HasMessages);

        mirror.Tell(new DiagnosisResult(Candidates: null));
        await diagnosisActor.ExpectMsgAsync<Evidence>();
    }

    [Fact]
    public async Task The_queue_of_diagnoses_is_bounded()
    {
        var mirror = await StartMirrorAsync(diagnosisActor: TestActor);
        TellAll(mirror, Series(0, 3, OpenString));
        var evidence = (Evidence)await FishForMessageAsync(message => message is Evidence);

        // Sending takes microseconds, and the first diagnosis alone runs dozens of faults.
        var diagnosisActor = Sys.ActorOf(DiagnosisActor.Props);
        for (var i = 0; i < 3 * DiagnosisActor.MaxQueued; i++)
        {
            diagnosisActor.Tell(evidence);
        }

        await FishForMessageAsync(message => message is DiagnosisResult { Candidates: null });
    }

    private static void TellAll(IActorRef mirror, IEnumerable<TelemetrySample> samples)
    {
        foreach (var sample in samples)
        {
            mirror.Tell(Arrive(sample));
        }
    }

    private static ArrivedSample Arrive(TelemetrySample sample) => new(sample, SampleClock.Own, ArrivedAt: sample.Time);

    private static string JoinEventKinds(MirrorUpdate update) => string.Concat(update.Events.Select(unitEvent => unitEvent.Kind));

    private async Task<IActorRef> StartMirrorAsync(IActorRef diagnosisActor)
    {
        var model = BoardFile.Load("bd81a74-reference");
        var mirror = ChildActorOf(MirrorActor.Props(new MirrorSetup("rig-1", model, model.DefaultInputs), diagnosisActor));
        Assert.Equal(UpdateCause.Started, (await ExpectMsgAsync<MirrorUpdate>()).Cause);
        return mirror;
    }

    private async Task<Diagnosed> ExpectDiagnosisAsync()
    {
        var found = await FishForMessageAsync<MirrorUpdate>(update => update.Events.OfType<Diagnosed>().Any());
        return found.Events.OfType<Diagnosed>().Single();
    }
}
