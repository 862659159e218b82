using System.Text;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Readers.Chips;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Mappings.Suggestions;
using Twin.Host.Formats.Payloads;
using Twin.Host.Formats.Scenarios;
using Twin.Tests.Formats.Mappings;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>
/// Good input, damaged at random from a fixed seed, is read or refused in one clear line. Nothing else is thrown.
/// </summary>
public sealed partial class ParserFuzzTests
{
    private const int Seed = 20261221;

    /// <summary>What is put into the text: odd numbers, odd characters, and pieces of YAML's and JSON's syntax.</summary>
    private static readonly string[] Fragments =
    [
        "", "0", "-1", "1e308", "1e-320", "99999999999999999999", "NaN", ".inf", "4k7", "50%", "1e9h",
        "µ", "٣", "😀", "\e[2J", "\0", "null", "~",
        "true", "all", "[]", "{}", "[[]]", "[1, 2]", "{ typ: 1 }", "{ same_as: name }",
        "[", "}", ",", ":", ": ", "- ", "? ", "\"", "'", "\\",
        "\\ud800", "\n", "\n  ", "\t", "#", "&a ", "*a", "<<: ", "!!binary ", "|", "---\n",
        "%YAML 9", ".", "..", "min", "base", "channels.1",
    ];

    [Fact]
    public void Quantities() => Fuzz(["27k", "2.2 µF", "-1.5e-3 V", "4k7", "1_000,5 min"], rounds: 20_000, text =>
    {
        var dimensions = Enum.GetValues<Dimension>();
        var dimension = dimensions[text.Length % dimensions.Length];
        Assert.True(double.IsFinite(Quantity.Parse(text, dimension, "value")));
    });

    [Fact]
    public void Commands() => Fuzz(
        [
            """{"id":"c1","set":{"vcc":"9V","en":true,"pwm":{"frequency":200,"duty":0.5}},"ramp":"2ms"}""",
            """{"inject":{"fault":"part-drift","part":"r_cl","channel":2,"value":3},"for":1}""",
            """{"clear":"all","play":{"profile":"crank-1"}}""",
            """{"clear":{"fault":"led-short"},"select":{"chip":"BD9421","labels":{"a":"b"},"percent":5}}""",
        ],
        rounds: 10_000,
        text =>
        {
            // Latin-1 makes some payloads invalid UTF-8.
            var encoding = text.Length % 5 == 0 ? Encoding.Latin1 : Encoding.UTF8;
            var payload = encoding.GetBytes(text);
            _ = CommandReader.FindId(payload);
            var command = CommandReader.ReadFleetCommand(payload).Command;
            Assert.Equal(command, CommandReader.Read(TwinJson.ToUtf8(command)));
        });

    [Fact]
    public void Chips() => Fuzz(
        ReadYamlFiles("Twin.Actors/Chips"), rounds: 600, text => ChipFile.Read(Document.Parse(text, "f"), folder: null));

    [Fact]
    public void Boards() => Fuzz(
        [
            .. ReadYamlFiles("Twin.Actors/Readers/Boards"),
            "{ base: bd9421-reference, overrides: { uvlo.trips.2.vreg.below.typ: 4V, drivers: { gain: 1 } } }",
        ],
        rounds: 2000,
        text =>
        {
            var source = BoardFile.Read(Document.Parse(text, "f"), folder: null).Source;

            // Wrapped, so that a refusal of the stored source cannot pass for a refusal of the damaged text.
            Assert.Null(Record.Exception(() => Assert.Equal(source, BoardFile.FromSource(source).Source)));
        });

    [Fact]
    public void Scenarios() => Fuzz(
        ReadYamlFiles("Twin.Tests/Cases"), rounds: 4000, text => ScenarioFile.Read(Document.Parse(text, "f"), folder: null, "f"));

    [Fact]
    public void Fleets() => Fuzz(
        ReadYamlFiles("Twin.Host/Dashboard/Embedded"),
        rounds: 1000,
        text => FleetFile.Read(Document.Parse(text, "f"), folder: null));

    [Fact]
    public void Mappings() => Fuzz(
        [.. ReadYamlFiles("examples/fleets").Where(text => text.Contains("telemetry:", StringComparison.Ordinal))],
        rounds: 1000,
        text => FleetFile.Read(Document.Parse(text, "f"), folder: null));

    [Theory]
    [InlineData("json", "{ vcc: a.v, vout: 'sum(b[?n > `1`].n)' }, time: t", """[{"t":1.7e9,"a":{"v":13.8},"b":[{"n":2}]}]""")]
    [InlineData("influx", "{ vcc: v, fail1: f }", "m,host=a,s=b\\ 2 v=13.8,n=2i,f=t,s=\"x\" 1773044100000000000")]
    [InlineData("senml", "{ vcc: v, fail1: f }", """[{"bn":"a:","bt":1.7e9,"n":"v","u":"V","v":9},{"n":"f","vb":true,"t":1}]""")]
    public void Devices_messages(string format, string signals, string message)
    {
        var rig = MappingRig.ForTelemetry($"{{ topic: 't/{{unit}}', format: {format}, signals: {signals} }}");

        Fuzz([message], rounds: 3000, text =>
        {
            var routed = rig.Read("t/a", text);
            if (routed.Units.GetValueOrDefault("a")?.Error is { } error)
            {
                throw new InputException(error);
            }
        });
    }

    /// <summary>Whatever message a fleet file is proposed for, that file loads and takes a sample from it.</summary>
    [Fact]
    public void Proposals() => Fuzz(
        [
            """{"Time":"2026-03-09T09:15:00","INA219":{"Voltage":13.8,"Current":[0.41,2]},"rail-mv":23500,"Switch1":"ON"}""",
            "backlight,host=rig-1 vin=13.8,rail_mv=23500i,fault=f 1773044100000000000",
            """[{"bn":"rig-1:","bt":1773044100,"n":"vin","u":"V","v":13.8},{"n":"air","u":"Cel","v":31,"t":1}]""",
        ],
        rounds: 900,
        text =>
        {
            const string Topic = "site/rig-1/data";
            var proposal = FleetProposal.Write(MessageOutline.Read(Encoding.UTF8.GetBytes(text), Topic), Topic);
            var problem = Record.Exception(() =>
                Assert.Contains(new MappingRig(proposal).Read(Topic, text).Units.Values, heard => heard.HasSamples));
            Assert.True(problem is null, $"{proposal}\n{problem}");
        });

    private static string[] ReadYamlFiles(string folder) =>
        [.. Directory.GetFiles(Repo.PathTo(folder), "*.yaml").Order().Select(File.ReadAllText)];

    private static void Fuzz(string[] originals, int rounds, Action<string> read)
    {
        var random = new Random(Seed);
        var refused = 0;
        for (var round = 0; round < rounds; round++)
        {
            var text = originals[round % originals.Length];
            var damages = random.Next(1, 4);
            for (var i = 0; i < damages; i++)
            {
                text = Damage(text, random);
            }

            var problem = Record.Exception(() => read(text));
            if (problem is not null)
            {
                Assert.True(IsClearRefusal(problem), $"Round {round}:\n{text}\n{problem}");
                refused++;
            }
        }

        // If all were read or all refused, the damage would be too light or too heavy to test anything.
        Assert.InRange(refused, 1, rounds - 1);
    }

    private static bool IsClearRefusal(Exception problem)
    {
        var isOneLine = problem.Message.Length is > 8 and < 1000 && !problem.Message.Any(char.IsControl);
        return problem is InputException && isOneLine;
    }

    /// <summary>Replaces a piece of the text with one of its own words, or with a fragment.</summary>
    private static string Damage(string text, Random random)
    {
        var words = Word().Matches(text);
        var (start, length) = PickPiece(text, words, random);
        var usesOwnWord = words.Count > 0 && random.Next(3) == 0;
        var replacement = usesOwnWord ? words[random.Next(words.Count)].Value : Fragments[random.Next(Fragments.Length)];
        return text[..start] + replacement + text[Math.Min(text.Length, start + length)..];
    }

    /// <summary>Mostly picks a whole word, which keeps the syntax and so reaches the readers behind it.</summary>
    private static (int Start, int Length) PickPiece(string text, MatchCollection words, Random random)
    {
        var picksWord = words.Count > 0 && random.Next(4) > 0;
        if (!picksWord)
        {
            return (random.Next(text.Length + 1), random.Next(3));
        }

        var word = words[random.Next(words.Count)];
        return (word.Index, word.Length);
    }

    [GeneratedRegex(@"[\w.%-]+|\{[^{}]{0,40}\}")]
    private static partial Regex Word();
}
