using System.Text;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Chips;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Payloads;
using Twin.Host.Formats.Scenarios;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>
/// Good input, damaged at random from a fixed seed, is read or refused in one clear line. Nothing else is thrown.
/// </summary>
public sealed partial class ParserFuzzTests
{
    private static readonly string[] Scraps =
    [
        "", "0", "-1", "1e308", "1e-320", "99999999999999999999", "NaN", ".inf", "4k7", "50%", "1e9h",
        "µ", "٣", "😀", "\e[2J", "\0", "null", "~",
        "true", "all", "[]", "{}", "[[]]", "[1, 2]", "{ typ: 1 }", "{ same_as: name }",
        "[", "}", ",", ":", ": ", "- ", "? ", "\"", "'", "\\",
        "\\ud800", "\n", "\n  ", "\t", "#", "&a ", "*a", "<<: ", "!!binary ", "|", "---\n",
        "%YAML 9", ".", "..", "min", "base", "channels.1",
    ];

    [Fact]
    public void Quantities() => Fuzz(["27k", "2.2 µF", "-1.5e-3 V", "4k7", "1_000,5 min"], 20_000, text =>
    {
        var dimension = Enum.GetValues<Dimension>()[text.Length % Enum.GetValues<Dimension>().Length];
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
        10_000,
        text =>
        {
            var payload = (text.Length % 5 == 0 ? Encoding.Latin1 : Encoding.UTF8).GetBytes(text);
            _ = CommandReader.IdOf(payload);
            var command = CommandReader.ReadFleet(payload).Command;
            Assert.Equal(command, CommandReader.Read(TwinJson.ToUtf8(command)));
        });

    [Fact]
    public void Chips() => Fuzz(Texts("Twin.Actors/Chips"), 600, text => ChipFile.Find(Document.Parse(text, "f"), null));

    [Fact]
    public void Boards() => Fuzz(
        [
            .. Texts("Twin.Host/Formats/Boards"),
            "{ base: bd9421-reference, overrides: { uvlo.trips.2.vreg.below.typ: 4V, drivers: { gain: 1 } } }",
        ],
        2000,
        text =>
        {
            var source = BoardFile.Read(Document.Parse(text, "f"), null).Source;
            Assert.Null(Record.Exception(() => Assert.Equal(source, BoardFile.FromSource(source).Source)));
        });

    [Fact]
    public void Scenarios() =>
        Fuzz(Texts("Twin.Tests/Cases"), 4000, text => ScenarioFile.Read(Document.Parse(text, "f"), null, "f"));

    [Fact]
    public void Fleets() =>
        Fuzz(Texts("Twin.Host/Dashboard/Embedded"), 1000, text => FleetFile.Read(Document.Parse(text, "f"), null));

    private static string[] Texts(string folder) =>
        [.. Directory.GetFiles(Repo.PathTo(folder), "*.yaml").Order().Select(File.ReadAllText)];

    private static void Fuzz(string[] originals, int rounds, Action<string> read)
    {
        var random = new Random(20261221);
        var refused = 0;
        for (var round = 0; round < rounds; round++)
        {
            var text = Enumerable.Range(0, random.Next(1, 4))
                .Aggregate(originals[round % originals.Length], (good, _) => Damage(good, random));
            var problem = Record.Exception(() => read(text));
            Assert.True(
                problem is null
                || (problem is InputException { Message: { Length: > 8 and < 1000 } message } && !message.Any(char.IsControl)),
                $"Round {round}:\n{text}\n{problem}");
            refused += problem is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, rounds - 1);
    }

    /// <summary>Mostly swaps a whole word, which keeps the syntax and so reaches the readers behind it.</summary>
    private static string Damage(string text, Random random)
    {
        var words = Word().Matches(text);
        var (at, length) = words.Count > 0 && random.Next(4) > 0 && words[random.Next(words.Count)] is var word
            ? (word.Index, word.Length)
            : (random.Next(text.Length + 1), random.Next(3));
        var scrap = words.Count > 0 && random.Next(3) == 0
            ? words[random.Next(words.Count)].Value
            : Scraps[random.Next(Scraps.Length)];
        return text[..at] + scrap + text[Math.Min(text.Length, at + length)..];
    }

    [GeneratedRegex(@"[\w.%-]+|\{[^{}]{0,40}\}")]
    private static partial Regex Word();
}
