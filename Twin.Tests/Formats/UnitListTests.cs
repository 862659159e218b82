using System.Text;
using Twin.Host.Formats.Fleets;
using Twin.Host.Parsing.Tables;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>Reading a fleet's list of units, as spreadsheets save it.</summary>
public sealed class UnitListTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("id,site,build lot\n007,Köln,12\nb-2,Lyon,\n", "utf-8")]
    [InlineData("id,site,build lot\r007,Köln,12\rb-2,Lyon\r", "latin1")]
    [InlineData("ID\tSite\tBuild Lot\r\n007\tKöln\t12\r\n\t\t\r\nb-2\tLyon\t\r\n", "utf-16")]
    [InlineData("sep=;\nField units;;\n\nSite;Unit ID;Build lot\n\"Köln\"; 007 ;12\nLyon;b-2;\n", "utf-8")]
    public void A_list_reads_alike_however_it_was_saved(string text, string encoding)
    {
        var path = folder.PathTo("units.csv");
        File.WriteAllText(path, text, Encoding.GetEncoding(encoding));

        var units = UnitList.Read(path).Select(unit => $"{unit.Id} {string.Join(' ', unit.Labels)}");

        Assert.Equal(["007 [build_lot, 12] [site, Köln]", "b-2 [site, Lyon]"], units);
    }

    [Fact]
    public void A_quoted_label_keeps_its_separator_and_its_quotes()
    {
        var units = Read("id,site\na,\"Hall 2, \"\"east\"\"\"\n");

        Assert.Equal("Hall 2, \"east\"", units[0].Labels["site"]);
    }

    [Theory]
    [InlineData("name,site\na,b\n", "units.csv:1: a list of units needs a header row with a column named id")]
    [InlineData("id,site\n", "units.csv:1: no unit follows the header")]
    [InlineData("id,site\na,x\n\na,y\n", "units.csv:4: id: 'a' is on line 2 too")]
    [InlineData("id,site\na,x\n,y\n", "units.csv:3: id: this row has no id")]
    [InlineData("id,site\na/b,x\n", "units.csv:2: id: 'a/b' cannot be used")]
    [InlineData("id,site\na,Hall 2, east\n", "units.csv:2: id: this row has more cells than the header")]
    [InlineData("id,lot\na,1\nb,2\nTotal,3\n", "units.csv:4: id: 'Total' looks like a spreadsheet's sum")]
    [InlineData("id,site,Site\na,x,y\n", "units.csv:1: two columns are named 'site'")]
    [InlineData("id,site\na,\"open\nb,x\n", "units.csv:2: a quote opens on this line and never closes")]
    public void A_bad_list_is_refused_at_its_line(string text, string refusal) =>
        Assert.Contains(refusal, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void An_endless_line_is_refused()
    {
        var line = new string('a', TextLines.MaxLineLength * 2);

        var error = Assert.Throws<InputException>(() => Read(line));

        Assert.Contains("a line may hold at most", error.Message);
    }

    private ImmutableArray<ListedUnit> Read(string text) => UnitList.Read(folder.Write("units.csv", text));
}
