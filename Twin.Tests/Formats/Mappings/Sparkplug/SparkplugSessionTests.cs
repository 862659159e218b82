using Twin.Host.Formats.Mappings;
using Twin.Host.Formats.Mappings.Sparkplug;
using static Twin.Tests.Formats.Mappings.Sparkplug.SparkplugRig;
using static Twin.Tests.Formats.Mappings.Sparkplug.TestMetric;

namespace Twin.Tests.Formats.Mappings.Sparkplug;

/// <summary>Sparkplug B's births, deaths, counts and requests for a rebirth, and what a device's user may do.</summary>
public sealed class SparkplugSessionTests
{
    [Fact]
    public void A_change_by_alias_gives_a_sample_with_all_that_still_stands()
    {
        var rig = new SparkplugRig().Begin("a", "b");

        var routed = rig.Send("DDATA", "b", Change(Fail, true), Change(4, "1.5"));

        var sample = SampleOf(routed);
        Assert.Equal(["b"], routed.Units.Keys);
        Assert.Equal((rig.Now, 13.8, 31, true), (sample.Time, sample.Vcc, sample.Ambient, sample.Fail2));
        Assert.Empty(routed.Requests);
    }

    [Fact]
    public void A_quiet_device_is_stated_again_until_it_dies()
    {
        var rig = new SparkplugRig().Begin("a");
        var born = rig.Now;

        var repeats = rig.Wait(seconds: 30).ConvertAll(SampleOf);
        var death = rig.Send("DDEATH", "a");

        Assert.Equal([2, 3, 4, 5, 15, 25], repeats.Select(sample => (sample.Time - born).TotalSeconds));
        Assert.All(repeats, sample => Assert.Equal(13.8, sample.Vcc));
        Assert.Equal(["a"], ListOffline(death));
        Assert.Empty(rig.Wait(seconds: 60));
    }

    [Fact]
    public void A_reading_that_was_on_its_way_during_a_repeat_is_not_late()
    {
        var rig = new SparkplugRig().Begin("a");
        var repeat = SampleOf(rig.Wait(seconds: 2)[0]);

        var change = SampleOf(rig.Send("DDATA", "a", Change(Fail, true) with { TimeMs = rig.NowMs - 300 }));

        Assert.True(change.Time > repeat.Time);
    }

    [Fact]
    public void The_count_wraps_and_takes_in_the_messages_of_all_devices()
    {
        var rig = new SparkplugRig("spBv1.0/plant/+/+/rig_{unit}").Begin("rig_a", "pump");

        for (var i = 0; i < 300; i++)
        {
            Assert.Empty(rig.Send("DDATA", "pump", Change(77, true)).Requests);
            Assert.Empty(rig.Send("NDATA", "", Change(78, true)).Requests);
            Assert.Empty(rig.Send("DDATA", "rig_a", Change(Supply, 12.0)).Requests);
        }
    }

    [Fact]
    public void A_gap_asks_for_a_rebirth_and_the_message_is_still_read()
    {
        var rig = new SparkplugRig().Begin("a");
        rig.Seq++;

        var routed = rig.Send("DDATA", "a", Change(Fail, true));

        var request = Assert.Single(routed.Requests);
        var command = new TestMetric("Node Control/Rebirth", Alias: null, true, Type: 11) { TimeMs = rig.NowMs };
        Assert.Equal("spBv1.0/plant/NCMD/gw", request.Topic);
        Assert.Equal(Encode(rig.NowMs, seq: null, command), request.Payload);
        Assert.Equal((null, true), (SampleOf(routed).Vcc, SampleOf(routed).Fail2));
    }

    [Fact]
    public void A_message_that_comes_twice_is_counted_and_asks_for_nothing()
    {
        var rig = new SparkplugRig().Begin("a");
        var payload = Encode(rig.NowMs, rig.Seq, Change(Fail, true));
        rig.Read("spBv1.0/plant/DDATA/gw/a", payload);

        var again = rig.Read("spBv1.0/plant/DDATA/gw/a", payload);

        Assert.Equal(DropCause.Late, DropOf(again).Cause);
        Assert.Empty(again.Requests);
    }

    [Fact]
    public void An_unknown_alias_asks_for_a_rebirth_once_in_five_seconds()
    {
        var rig = new SparkplugRig().Begin("a");

        var atOnce = Enumerable.Range(0, 100).Sum(_ => rig.Send("DDATA", "a", Change(99, 1.0)).Requests.Count);

        Assert.Equal(1, atOnce);
        Assert.Empty(rig.Wait(seconds: 4).SelectMany(due => due.Requests));
        Assert.Single(rig.Wait(seconds: 60).SelectMany(due => due.Requests));
    }

    [Fact]
    public void Data_before_a_birth_asks_for_one_and_is_read_only_where_it_names_itself()
    {
        var aliased = new SparkplugRig().Send("DDATA", "a", Change(Supply, 12.0));
        var rig = new SparkplugRig();
        var named = rig.Send("DDATA", "a", new("Supply", Alias: null, 12.0), new("Air", Alias: null, 0xF4u));

        Assert.Single(aliased.Requests);
        Assert.False(aliased.Units["a"].HasSamples);
        Assert.Single(named.Requests);
        Assert.Equal(12, SampleOf(named).Vcc);
        Assert.Equal("no birth has given the type of 'Air'", DropOf(named).Reason);
        Assert.Empty(rig.Wait(seconds: 30));
    }

    [Fact]
    public void A_new_birth_ends_the_old_aliases()
    {
        var rig = new SparkplugRig().Begin("a", "b").Begin();
        rig.Send("DBIRTH", "a", new TestMetric("Air", Supply, 20.0, Type: 10));

        var renamed = SampleOf(rig.Send("DDATA", "a", Change(Supply, 25.0)));
        var unborn = rig.Send("DDATA", "b", Change(Supply, 12.0));

        Assert.Equal((null, 25), (renamed.Vcc, renamed.Ambient));
        Assert.False(unborn.Units["b"].HasSamples);
        Assert.Single(unborn.Requests);
    }

    [Fact]
    public void A_nodes_death_takes_its_devices_only_if_it_is_of_the_present_birth()
    {
        var rig = new SparkplugRig().Begin("a", "b");

        Assert.Empty(ListOffline(rig.SendNodeDeath(birthNumber: 255)));
        Assert.Equal(["a", "b"], ListOffline(rig.SendNodeDeath(birthNumber: 0)));
        Assert.Empty(ListOffline(rig.SendNodeDeath(birthNumber: 0)));
        Assert.False(rig.Send("DDATA", "a", new TestMetric("Supply", Alias: null, 12.0)).Units["a"].HasSamples);
    }

    [Fact]
    public void An_edge_node_may_be_the_unit_itself()
    {
        var rig = new SparkplugRig("spBv1.0/plant/+/{unit}");

        Assert.Equal(13.8, SampleOf(rig.SendNodeBirth(birthNumber: 7, UsualMetrics)).Vcc);
        Assert.Equal(9, SampleOf(rig.Send("NDATA", "", Change(Supply, 9.0))).Vcc);
        Assert.Equal(["gw"], ListOffline(rig.SendNodeDeath(birthNumber: 7)));
    }

    [Fact]
    public void After_the_broker_was_lost_nothing_stands_until_the_rebirth()
    {
        var rig = new SparkplugRig().Begin("a");

        rig.Router.NoteMissedMessages();

        var due = Assert.Single(rig.Wait(seconds: 30));
        Assert.Single(due.Requests);
        Assert.Empty(due.Units);
    }

    [Fact]
    public void What_is_remembered_is_bounded_and_silent_nodes_make_room()
    {
        var table = new SessionTable(new MappedMetrics([]));
        void Add(int number) => table.GetOrAddNode(new SparkplugTopic("plant", SparkplugVerb.NBirth, $"{number}", ""));
        for (var number = 0; number < 200_000; number++)
        {
            Add(number);
        }

        Assert.Throws<InputException>(() => Add(-1));
        table.Sweep(DateTime.MinValue.AddMinutes(11));
        Add(-1);
        Assert.Single(table.Nodes);
    }

    [Theory]
    [InlineData("a", "DDATA/gw/a", true)]
    [InlineData("a", "NDEATH/gw", true)]
    [InlineData("a", "DDATA/gw/b", false)]
    [InlineData("a", "NCMD/gw", false)]
    [InlineData("b", "NBIRTH/gw-2", true)]
    [InlineData("b", "NDEATH/gw", false)]
    [InlineData("b", "DBIRTH/gw/b", false)]
    public void A_device_publishes_only_for_its_own_units_and_their_node(string user, string topic, bool isAllowed)
    {
        var rights = new MappedTopicRights(new SparkplugRig().Begin("a").Router);

        Assert.Equal(isAllowed, rights.MayPublish($"spBv1.0/plant/{topic}", default, new DeviceRights(user, user.Equals)));
    }

    [Theory]
    [InlineData("a", "spBv1.0/plant/NCMD/gw/#", true)]
    [InlineData("a", "spBv1.0/plant/DCMD/gw/a", true)]
    [InlineData("a", "spBv1.0/STATE/scada", true)]
    [InlineData("a", "spBv1.0/plant/NCMD/+", false)]
    [InlineData("a", "spBv1.0/plant/DDATA/gw/a", false)]
    [InlineData("b", "spBv1.0/plant/NCMD/gw/#", false)]
    public void A_device_hears_only_its_own_nodes_commands(string user, string filter, bool isAllowed)
    {
        var rights = new MappedTopicRights(new SparkplugRig().Begin("a").Router);

        Assert.Equal(isAllowed, rights.MaySubscribe(filter, new DeviceRights(user, user.Equals)));
    }

    [Theory]
    [InlineData("plant/{unit}")]
    [InlineData("spBv1.0/plant/{unit}/gw")]
    [InlineData("spBv1.0/plant/DDATA/{unit}")]
    public void A_topic_that_is_not_Sparkplugs_is_refused_with_its_line(string topic) =>
        Assert.StartsWith("fleet.yaml:7:", Assert.Throws<InputException>(() => new SparkplugRig(topic)).Message);
}
