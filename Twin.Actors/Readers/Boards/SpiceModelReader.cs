using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Boards;

/// <summary>
/// Reads a diode's <c>.model</c> line as SPICE does, and takes IS, N and RS from it. Its temperature parameters are left: most
/// LEDs' lines lack them, and so give a wrong tempco.
/// </summary>
internal static partial class SpiceModelReader
{
    private const int MaxLength = 4000;
    private const string Example = ".model W D(IS=2.3e-16 N=3.43 RS=17.6)";

    private static readonly Parameter SaturationCurrent = new("IS", Default: null, Min: 1e-100, Max: 1);
    private static readonly Parameter Emission = new("N", Default: 1, Min: 0.1, Max: 1000);
    private static readonly Parameter SeriesResistance = new("RS", Default: 0, Min: 0, Max: 1e6);

    public static DiodeCurve Read(Scalar node)
    {
        var text = CommentOrContinuation().Replace(node.ReadText(MaxLength), " ");
        var model = ModelLine().Match(text);
        if (!model.Success)
        {
            throw node.ExpectedError($"points, or a SPICE line such as {Example}");
        }

        var type = model.Groups["type"].Value;
        if (!type.Equals("D", StringComparison.OrdinalIgnoreCase))
        {
            throw node.Error($"an LED is a diode, so the model's type must be D, not {Spelling.Quote(type)}");
        }

        var parameters = model.Groups["parameters"].Value;
        if (parameters.Contains(".model", StringComparison.OrdinalIgnoreCase))
        {
            throw node.Error("give one .model, not several");
        }

        return new DiodeCurve(
            ReadParameter(node, parameters, SaturationCurrent),
            ReadParameter(node, parameters, Emission),
            ReadParameter(node, parameters, SeriesResistance));
    }

    /// <summary>A line that reads back to the same curve.</summary>
    public static string Write(DiodeCurve curve) => string.Create(
        CultureInfo.InvariantCulture,
        $".model LED D(IS={curve.SaturationAmperes:R} N={curve.Emission:R} RS={curve.SeriesOhms:R})");

    /// <summary>Of a parameter that is given twice, the last counts.</summary>
    private static double ReadParameter(Scalar node, string parameters, Parameter parameter)
    {
        var assignment = Assignment().Matches(parameters)
            .LastOrDefault(match => match.Groups["name"].Value.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase));
        if (assignment is null)
        {
            return parameter.Default ?? throw node.Error($"the model has no {parameter.Name}; an LED's looks like {Example}");
        }

        var written = assignment.Groups["value"].Value;
        var number = Number().Match(written);
        if (!number.Success)
        {
            throw node.Error($"{parameter.Name} must be a number, not {Spelling.Quote(written)}");
        }

        var digits = double.Parse(number.Groups["digits"].Value, CultureInfo.InvariantCulture);
        var value = digits * GetScale(number.Groups["scale"].Value);
        if (value < parameter.Min || value > parameter.Max)
        {
            throw node.Error($"{parameter.Name} must be from {parameter.Min} to {parameter.Max}, not {Spelling.Quote(written)}");
        }

        return value;
    }

    /// <summary>SPICE's scale factors have no letter case, so M is milli.</summary>
    private static double GetScale(string suffix) => suffix.ToLowerInvariant() switch
    {
        "t" => 1e12,
        "g" => 1e9,
        "meg" => 1e6,
        "k" => 1e3,
        "m" => 1e-3,
        "u" or "µ" or "μ" => 1e-6,
        "n" => 1e-9,
        "p" => 1e-12,
        "f" => 1e-15,
        _ => 1,
    };

    /// <summary>A line that begins with *, all after a semicolon, and a + that continues a line, even a folded one.</summary>
    [GeneratedRegex(@"^[ \t]*\*.*$|;.*$|(?<=^|\s)(?<!=\s*)\+", RegexOptions.Multiline)]
    private static partial Regex CommentOrContinuation();

    [GeneratedRegex(
        @"^\s*\.model\s+[^\s(]+\s+(?<type>[a-z]\w*)(?<parameters>.*)$", RegexOptions.IgnoreCase | RegexOptions.Singleline)]
    private static partial Regex ModelLine();

    /// <summary>A comma before a digit stays in the value, so that a decimal comma is refused and not misread.</summary>
    [GeneratedRegex(@"\b(?<name>[a-z]\w*)\s*=\s*(?<value>([^\s,()]|,(?=\d))*)", RegexOptions.IgnoreCase)]
    private static partial Regex Assignment();

    /// <summary>Letters after the scale factor are a unit, which SPICE ignores.</summary>
    [GeneratedRegex(
        @"^(?<digits>[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?)(?<scale>meg|[tgkmuµμnpf])?\p{L}*$", RegexOptions.IgnoreCase)]
    private static partial Regex Number();

    /// <param name="Default">SPICE's; null where that would be no LED.</param>
    private sealed record Parameter(string Name, double? Default, double Min, double Max);
}
