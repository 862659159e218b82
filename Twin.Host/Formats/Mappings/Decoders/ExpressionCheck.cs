using System.Text.RegularExpressions;
using DevLab.JmesPath.Expressions;
using DevLab.JmesPath.Interop;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>
/// Refuses a JMESPath expression that could make much of a small message: <c>[@, @] | [@, @] | ...</c> doubles it at each step.
/// An evaluation cannot be interrupted, so this is judged beforehand.
/// </summary>
internal sealed partial class ExpressionCheck : IVisitor
{
    /// <summary>What a function that writes text is taken to multiply its input by.</summary>
    private const int TextGrowth = 4;

    private double growth = 1;
    private string? unbounded;

    /// <summary>Null for an expression that will do.</summary>
    public static string? FindProblem(JmesPathExpression expression, string text)
    {
        // The library would read this as a subtraction, which is seldom what was meant.
        if (KeyWithHyphen().IsMatch(text))
        {
            return "a key that holds a hyphen goes in double quotes, as in '\"rail-mv\"'; to subtract, put spaces round the sign";
        }

        var check = new ExpressionCheck();
        expression.Accept(check);
        if (check.unbounded is not null)
        {
            return $"{check.unbounded} is not allowed, since its cost has no bound";
        }

        if (check.growth > MappingLimits.MaxExpressionGrowth)
        {
            return $"this expression could enlarge a message more than the limit of {MappingLimits.MaxExpressionGrowth} times";
        }

        return null;
    }

    public void Visit(JmesPathExpression expression)
    {
        switch (expression)
        {
            case JmesPathMultiSelectList list:
                growth *= list.Expressions.Length;
                break;
            case JmesPathMultiSelectHash hash:
                growth *= hash.Dictionary.Count;
                break;
            case JmesPathLetExpression:
                unbounded = "let";
                break;
            case JmesPathRootNodeExpression:
                unbounded = "$";
                break;
            case JmesPathFunctionExpression function:
                VisitFunction(function);
                break;
        }
    }

    [GeneratedRegex(@"^[\w.\[\]]*\w-\w[\w.\[\]-]*\z")]
    private static partial Regex KeyWithHyphen();

    private static bool IsLiteral(JmesPathExpression expression) => expression is JmesPathLiteral or JmesPathRawString;

    private void VisitFunction(JmesPathFunctionExpression function)
    {
        switch (function.Name)
        {
            case "pad_left" or "pad_right":
                unbounded = function.Name;
                break;
            case "join" when !IsLiteral(function.Arguments[0]):
            case "replace" when !IsLiteral(function.Arguments[2]):
                unbounded = $"{function.Name} with text from the message";
                break;
            case "join" or "replace" or "to_string" or "split" or "items":
                growth *= TextGrowth;
                break;
            case "zip":
                growth *= function.Arguments.Length;
                break;
        }
    }
}
