using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using DevLab.JmesPath;
using MQTTnet;
using Twin.Host.Formats.Mappings;
using Twin.Host.Formats.Mappings.Decoders;

namespace Twin.Tests.Formats.Mappings;

/// <summary>Random input from a fixed seed is read as a library reads it, or as it was written.</summary>
public sealed class MappingPropertyTests
{
    private const int Rounds = 1000;

    private static readonly string[] Keys = ["a", "b", "_1", "a b", "µ"];

    private readonly Random random = new(Seed: 20261224);

    [Fact]
    public void A_plain_path_finds_what_the_JMESPath_library_finds()
    {
        var library = new JmesPath();
        var found = 0;
        for (var round = 0; round < Rounds; round++)
        {
            var json = DrawJson(depth: 3)?.ToJsonString() ?? "null";
            var expression = string.Concat(Enumerable.Range(0, random.Next(1, 4)).Select(_ => DrawStep())).TrimStart('.');

            var ours = Assert.IsType<PlainPath>(PlainPath.TryParse(expression)).Follow(JsonElement.Parse(json));

            var expected = JsonNode.Parse(library.Transform(json, expression));
            Assert.True(JsonNode.DeepEquals(expected, JsonNode.Parse(ours?.GetRawText() ?? "null")), $"{expression} of {json}");
            found += expected is null ? 0 : 1;
        }

        Assert.InRange(found, Rounds / 20, Rounds);
    }

    [Fact]
    public void A_pattern_matches_the_topics_that_MQTTnet_matches_to_its_filter()
    {
        var matched = 0;
        for (var round = 0; round < Rounds; round++)
        {
            var topic = string.Join('/', random.GetItems<string>(["a", "b", "$c"], random.Next(1, 4)));
            var filter = string.Join('/', random.GetItems<string>(["a", "$c", "+"], random.Next(1, 4))) + Pick("", "", "/#");

            // MQTTnet does not match "a" to "+/#", which MQTT 5, 4.7.1.2 does; so the parent level is tried with a child.
            var asked = filter.EndsWith('#') ? $"{topic}/z" : topic;
            var isLongEnough = topic.Count('/') >= filter.TrimEnd('#', '/').Count('/');
            var expected = isLongEnough && MqttTopicFilterComparer.Compare(asked, filter) == MqttTopicFilterCompareResult.IsMatch;

            Assert.True(expected == TopicPattern.FromFilter(filter).Match(topic).HasValue, $"{topic} and {filter}");
            matched += expected ? 1 : 0;
        }

        Assert.InRange(matched, Rounds / 20, Rounds);
    }

    [Fact]
    public void An_Influx_line_reads_back_as_it_was_written()
    {
        static string Escape(string name) => name.Replace(",", @"\,").Replace("=", @"\=").Replace(" ", @"\ ");

        for (var round = 0; round < Rounds; round++)
        {
            var tag = (Key: DrawText("ab ,=\"µ"), Value: DrawText("ab ,=\"µ"));
            var key = DrawText("ab ,=#µ");
            var text = DrawText("ab ,=\"\\\n");
            var number = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-20, 20));
            var quoted = text.Replace(@"\", @"\\").Replace("\"", "\\\"");
            var written = $"m,{Escape(tag.Key)}={Escape(tag.Value)} {Escape(key)}={number:R},s=\"{quoted}\" {round}";

            var line = Assert.Single(InfluxParser.Parse(Encoding.UTF8.GetBytes(written)));

            Assert.Equal([tag], line.Tags);
            Assert.Equal([(key, RawValue.FromNumber(number)), ("s", RawValue.FromText(text))], line.Fields);
            Assert.Equal($"{round}", line.Timestamp);
        }
    }

    /// <summary>RFC 8428, 4.6: base fields only shorten a pack.</summary>
    [Fact]
    public void A_SenML_pack_means_the_same_with_any_base_fields()
    {
        for (var round = 0; round < Rounds; round++)
        {
            var count = random.Next(1, 6);
            var readings = Enumerable.Range(0, count).Select(_ => (Time: random.Next(), Value: random.Next(99))).ToList();
            var pack = new JsonArray();
            var bases = (Time: 0, Value: 0);
            foreach (var (time, value) in readings)
            {
                var record = new JsonObject { ["n"] = "x" };
                if (random.Next(2) == 0)
                {
                    bases = (random.Next(), random.Next(99));
                    record["bt"] = bases.Time;
                    record["bv"] = bases.Value;
                }

                record["t"] = time - bases.Time;
                record["v"] = value - bases.Value;
                pack.Add(record);
            }

            var records = SenmlPack.Resolve(JsonElement.Parse(pack.ToJsonString()));

            Assert.Equal(readings, records.Select(record => ((int)record.Seconds, (int)(record.Value?.Number ?? -1))));
        }
    }

    private string Pick(params string[] choices) => choices[random.Next(choices.Length)];

    private string DrawText(string letters) => new(random.GetItems(letters.AsSpan(), random.Next(1, 6)));

    private string DrawStep() => random.Next(3) switch
    {
        0 => $"[{random.Next(-3, 3)}]",
        1 => $".\"{Pick(Keys)}\"",
        _ => $".{Pick("a", "b", "_1")}",
    };

    private JsonNode? DrawJson(int depth) => random.Next(depth == 0 ? 3 : 10) switch
    {
        0 => random.Next(100),
        1 => "text",
        2 => null,
        < 6 => new JsonArray([.. Enumerable.Range(0, random.Next(4)).Select(_ => DrawJson(depth - 1))]),
        _ => new JsonObject(Keys.Where(_ => random.Next(4) > 0).Select(key => KeyValuePair.Create(key, DrawJson(depth - 1)))),
    };
}
