using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Twin.Tests.Support;

namespace Twin.Tests;

/// <summary>Holds the rule "one thing to a line" where no stock analyzer does.</summary>
public sealed class SourceStyleTests
{
    private static readonly string[] Projects = ["Twin.Contracts", "Twin.Actors", "Twin.Host", "Twin.Tests"];

    [Theory]
    [InlineData("(a, b) = (1, 2);", "values packed in a tuple assignment")]
    [InlineData("var (a, b) = (1, 2);", "values packed in a tuple assignment")]
    [InlineData("if ((a = b) > 2) { }", "a side effect inside a condition")]
    [InlineData("c = a++ > 2 ? 1 : 0;", "a side effect inside a condition")]
    [InlineData("if (ok && seen.Add(a)) { }", "a side effect inside a condition")]
    [InlineData("c = a ? F(b ? 1 : 2) : 3;", "a nested ?:")]
    [InlineData("var (a, b) = Split();", null)]
    [InlineData("if (point == point with { X = 1 }) { a++; }", null)]
    [InlineData("while (queue.TryDequeue(out var next)) { }", null)]
    public void The_check_tells_dense_code_from_plain_code(string code, string? expected)
    {
        var findings = CSharpSyntaxTree.ParseText(code).GetRoot().DescendantNodes().Select(Objection).OfType<string>();

        Assert.Equal(expected, findings.SingleOrDefault());
    }

    [Fact]
    public void No_source_file_has_dense_code()
    {
        var findings = new List<string>();
        foreach (var path in Projects.SelectMany(SourceFiles))
        {
            foreach (var node in CSharpSyntaxTree.ParseText(File.ReadAllText(path)).GetRoot().DescendantNodes())
            {
                if (Objection(node) is { } objection)
                {
                    var line = node.GetLocation().GetLineSpan().StartLinePosition.Line + 1;
                    findings.Add($"{path}:{line}: {objection}");
                }
            }
        }

        Assert.True(findings.Count == 0, string.Join('\n', findings));
    }

    private static IEnumerable<string> SourceFiles(string project)
    {
        var generated = Path.Combine(Repo.PathTo(project), "obj");
        return Directory.EnumerateFiles(Repo.PathTo(project), "*.cs", SearchOption.AllDirectories)
            .Where(path => !path.StartsWith(generated, StringComparison.Ordinal));
    }

    private static string? Objection(SyntaxNode node)
    {
        if (node is AssignmentExpressionSyntax { Left: TupleExpressionSyntax or DeclarationExpressionSyntax } assignment
            && assignment.Right is TupleExpressionSyntax)
        {
            return "values packed in a tuple assignment";
        }

        if (node is ConditionalExpressionSyntax && node.Ancestors().OfType<ConditionalExpressionSyntax>().Any())
        {
            return "a nested ?:";
        }

        return ConditionParts(node).Any(HasSideEffect) ? "a side effect inside a condition" : null;
    }

    private static IEnumerable<SyntaxNode> ConditionParts(SyntaxNode node) => node switch
    {
        IfStatementSyntax statement => statement.Condition.DescendantNodesAndSelf(),
        ConditionalExpressionSyntax choice => choice.Condition.DescendantNodesAndSelf(),
        WhenClauseSyntax clause => clause.Condition.DescendantNodesAndSelf(),

        // A loop may be driven by one call that takes the next item, so only what lies inside its condition is checked.
        WhileStatementSyntax loop => loop.Condition.DescendantNodes(),
        _ => [],
    };

    private static bool HasSideEffect(SyntaxNode node) => node switch
    {
        AssignmentExpressionSyntax => node.Parent is not InitializerExpressionSyntax,
        InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax method } =>
            method.Name.Identifier.Text is "Add" or "TryAdd" or "Remove" or "TryRemove" or "TryDequeue" or "TryWrite",
        _ => node.Kind() is SyntaxKind.PreIncrementExpression or SyntaxKind.PostIncrementExpression
            or SyntaxKind.PreDecrementExpression or SyntaxKind.PostDecrementExpression,
    };
}
