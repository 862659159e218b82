using System.Reflection;
using System.Xml.Linq;

namespace Twin.Tests.Contracts;

/// <summary>The documentation comments of Twin.Contracts, as plain text.</summary>
internal static class ContractComments
{
    /// <summary>Keyed by the compiler's ids: <c>T:</c> and a type's name, or <c>P:</c> and a property's.</summary>
    private static readonly ILookup<string?, XElement> CommentsById = XDocument
        .Load(Path.Combine(AppContext.BaseDirectory, "Twin.Contracts.xml"))
        .Descendants("member")
        .ToLookup(member => member.Attribute("name")?.Value);

    public static string? DescribeType(Type type) => ToPlainText(FindSummary($"T:{type.FullName}"));

    /// <summary>A record's positional property is described by a <c>param</c> of the record, any other by its summary.</summary>
    public static string? DescribeProperty(MemberInfo property)
    {
        var typeName = property.DeclaringType?.FullName;
        var parameters = CommentsById[$"T:{typeName}"].Elements("param");
        var parameter = parameters.FirstOrDefault(param => param.FirstAttribute?.Value == property.Name);
        return ToPlainText(parameter ?? FindSummary($"P:{typeName}.{property.Name}"));
    }

    private static XElement? FindSummary(string id) => CommentsById[id].Elements("summary").FirstOrDefault();

    private static string? ToPlainText(XElement? comment)
    {
        if (comment is null)
        {
            return null;
        }

        var text = string.Concat(comment.Nodes().Select(GetText));
        var words = text.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        return string.Join(' ', words);
    }

    /// <summary>A reference such as <c>see cref</c> gives the last part of the name that it refers to.</summary>
    private static string GetText(XNode node)
    {
        if (node is XElement tag)
        {
            var referredName = tag.FirstAttribute?.Value.Split('.')[^1];
            return referredName ?? tag.Value;
        }

        return ((XText)node).Value;
    }
}
