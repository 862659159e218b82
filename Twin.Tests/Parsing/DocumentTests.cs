using System.Text;
using Twin.Tests.Support;

namespace Twin.Tests.Parsing;

/// <summary>Reading YAML and JSON into a tree: places, limits and encodings.</summary>
public sealed class DocumentTests
{
    [Theory]
    [InlineData("a:\n  b: [1, x]\n")]
    [InlineData("{\n  \"a\": { \"b\": [1, \"x\"] }\n}")]
    [InlineData("{\n  a: { b: [1, x] }\n}")]
    public void Yaml_and_json_errors_give_the_same_line_and_key(string text) => InputAssert.IsRefused(
        () => Document.Parse(text, "f").AsMapping().Require("a").AsMapping().Require("b").AsList()[1].ReadWholeNumber(0, 9),
        "f:2: a.b.2: expected a whole number");

    [Theory]
    [InlineData("a: 1\nA: 2", "f:2: A: this key is given twice")]
    [InlineData("a:\n\tb: 1", "f:2: not valid YAML: indent with spaces")]
    [InlineData("a: 1\nb: { c: 1 }\nd:\n\te: 1\n\tf: 2", "f:4: not valid YAML: indent with spaces")]
    [InlineData("a: [1, 2\nb: 3", "not valid YAML")]
    [InlineData("a: 1\n---\nb: 2", "f:3: a second document")]
    [InlineData("# nothing", "f:1: the file is empty")]
    [InlineData("a: &x [*x]", "no anchor 'x'")]
    public void A_broken_document_is_refused_with_its_line(string text, string message) =>
        InputAssert.IsRefused(() => Document.Parse(text, "f"), message);

    [Fact]
    public void Anchors_and_merge_keys_work()
    {
        var second = Document.Parse("- &first { a: 1, b: 2 }\n- { <<: *first, b: 3 }", "f").AsList()[1].AsMapping();

        Assert.Equal(("1", "3"), (second.Require("a").ReadText(), second.Require("b").ReadText()));
    }

    [Theory]
    [InlineData("")]
    [InlineData("a: ")]
    public void Deep_nesting_is_refused(string lead) =>
        InputAssert.IsRefused(() => Document.Parse(lead + new string('[', 100_000), "f"), "deeper than the limit of 32");

    [Fact]
    public void Aliases_that_multiply_are_refused()
    {
        // Each level is a list of ten aliases of the one before, so the last stands for a billion values.
        static string Level(int n) => $"a{n}: &a{n} [{string.Join(',', Enumerable.Repeat($"*a{n - 1}", 10))}]";
        var text = "a0: &a0 x\n" + string.Join('\n', Enumerable.Range(1, 9).Select(Level));

        InputAssert.IsRefused(() => Document.Parse(text, "f"), "limit of 1000000 values");
    }

    [Fact]
    public void Too_many_aliases_are_refused()
    {
        var aliases = string.Concat(Enumerable.Repeat("- *a\n", Document.MaxAliases + 1));

        InputAssert.IsRefused(() => Document.Parse($"- &a x\n{aliases}", "f"), "limit of 10000 aliases");
    }

    [Fact]
    public void A_file_past_the_size_limit_is_refused()
    {
        using var folder = new TempFolder();

        InputAssert.IsRefused(
            () => Document.Load(folder.Write("big.yaml", new string('#', Document.MaxBytes + 1))), "limit of 16 MiB");
    }

    [Theory]
    [InlineData(65001, true)] // UTF-8
    [InlineData(1200, true)] // UTF-16, little-endian
    [InlineData(1200, false)]
    [InlineData(1201, true)] // UTF-16, big-endian
    [InlineData(12000, true)] // UTF-32
    [InlineData(28591, false)] // Latin-1
    public void A_file_reads_the_same_however_an_editor_saved_it(int codePage, bool hasByteOrderMark)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(codePage);
        var mark = hasByteOrderMark ? encoding.GetPreamble() : [];
        File.WriteAllBytes(folder.PathTo("f"), [.. mark, .. encoding.GetBytes("c: 2.2 µF\r\nt: 25 °C\r\n")]);

        Assert.Equal(
            ["2.2 µF", "25 °C"], Document.Load(folder.PathTo("f")).AsMapping().Entries.Select(entry => entry.Value.ReadText()));
    }

    [Theory]
    [InlineData(932, "抵抗を変更")]
    [InlineData(1251, "резистор")]
    public void Another_code_page_is_passed_over_in_a_comment_and_refused_in_a_value(int codePage, string words)
    {
        using var folder = new TempFolder();
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage);
        Assert.NotNull(encoding);
        File.WriteAllBytes(folder.PathTo("comment"), encoding.GetBytes($"a: 1 # {words}"));
        File.WriteAllBytes(folder.PathTo("value"), encoding.GetBytes($"a: 1\nname: {words}"));

        Assert.Equal("1", Document.Load(folder.PathTo("comment")).AsMapping().Require("a").ReadText());
        InputAssert.IsRefused(() => Document.Load(folder.PathTo("value")), "value:2: name:", "save the file as UTF-8");
    }

    [Fact]
    public void An_error_never_carries_a_terminal_escape()
    {
        var error = Assert.ThrowsAny<Exception>(() => Document.FromJson("""{"\u001b[2J":1}"""u8).AsMappingWithKeys("a"));

        Assert.DoesNotContain('\e', error.Message);
    }
}
