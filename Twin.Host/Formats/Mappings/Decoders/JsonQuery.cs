using System.Text.Json;
using System.Text.RegularExpressions;
using DevLab.JmesPath;
using DevLab.JmesPath.Expressions;
using Newtonsoft.Json.Linq;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>A compiled JMESPath expression. JmesPath.Net evaluates it, unless it is a <see cref="PlainPath"/>.</summary>
internal sealed partial class JsonQuery
{
    /// <summary>The library keeps an evaluation's state in the expression, and shares its null among all.</summary>
    private static readonly Lock Library = new();

    private readonly PlainPath? path;
    private readonly JmesPathExpression? expression;

    /// <exception cref="InputException">The expression is wrong, or past a limit.</exception>
    public JsonQuery(ValueSource source)
    {
        Text = source.Text;
        path = PlainPath.TryParse(source.Text);
        expression = path is null ? Compile(source) : null;
    }

    public string Text { get; }

    public bool IsPlain => path is not null;

    /// <summary>Null when the expression finds nothing.</summary>
    /// <exception cref="InputException">A function was given a value of the wrong type.</exception>
    public JsonElement? Evaluate(QueriedJson json)
    {
        if (expression is null)
        {
            return path?.Follow(json.Element);
        }

        var tree = json.Tree;
        try
        {
            lock (Library)
            {
                var result = expression.Transform(tree).AsJToken();
                return result.Type == JTokenType.Null ? null : ToElement(result);
            }
        }
        catch (Exception problem)
        {
            // The library throws nothing more exact than Exception.
            throw new InputException($"{Spelling.Quote(Text)} failed: {DescribeProblem(problem)}", problem);
        }
    }

    private static JsonElement ToElement(JToken token) => JsonElement.Parse(token.ToString(Newtonsoft.Json.Formatting.None));

    private static JmesPathExpression Compile(ValueSource source)
    {
        JmesPathExpression compiled;
        try
        {
            // The library binds * more tightly than a dot, as it would a wildcard, and so misreads a.b * c. With × it does not.
            var text = QuotedOrProduct().Replace(source.Text, match => match.Value is "*" ? "×" : match.Value);
            compiled = new JmesPath().Parse(text);
        }
        catch (Exception problem)
        {
            const string Advice = "a key with other characters than letters, digits and _ goes in double quotes";
            throw source.Place.Error($"{Spelling.Quote(source.Text)} is not JMESPath ({DescribeProblem(problem)}); {Advice}");
        }

        if (ExpressionCheck.FindProblem(compiled, source.Text) is { } refusal)
        {
            throw source.Place.Error(refusal);
        }

        return compiled;
    }

    // Quoted text, or a * between two operands.
    [GeneratedRegex("""(["'`])(\\.|.)*?\1|(?<=[\w\])"`@]\s*)\*(?=\s*[\w("`@])""")]
    private static partial Regex QuotedOrProduct();

    /// <summary>The library's messages begin with <c>Error:</c> or <c>Error(1, 4):</c>.</summary>
    private static string DescribeProblem(Exception problem)
    {
        const int MaxShown = 160;
        var message = problem.Message;
        var cause = message.StartsWith("Error", StringComparison.Ordinal) ? message[(message.IndexOf(':') + 1)..] : message;
        return Spelling.Printable(cause.Trim().TrimEnd('.'), MaxShown);
    }
}
