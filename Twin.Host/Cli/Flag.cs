using System.CommandLine;
using System.CommandLine.Parsing;

namespace Twin.Host.Cli;

/// <summary>Declares and reads the kinds of option that the commands share.</summary>
internal static class Flag
{
    /// <summary>An option with one value, which the command parses itself.</summary>
    /// <param name="helpName">What stands for the value in the help, such as <c>FILE</c>.</param>
    public static Option<string> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    /// <summary>An option with a whole number, which is null when the option is not given.</summary>
    public static Option<int?> Integer(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    /// <summary>An option that may be repeated, or given a list with commas.</summary>
    public static Option<string[]> List(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description, CustomParser = SplitAtCommas };

    /// <summary>An option with no value.</summary>
    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    /// <summary>An option that takes one of a few words. The first is the default.</summary>
    public static Option<T> Choice<T>(string name, string description, params T[] choices)
        where T : struct, Enum
    {
        return new Option<T>(name)
        {
            Description = description,
            HelpName = string.Join('|', choices.Select(choice => choice.Wire())),
            DefaultValueFactory = _ => choices[0],
            CustomParser = result => ParseChoice(result, name, choices),
        };
    }

    /// <summary>A <c>--format</c> option that takes <c>table</c>, which is the default, and the formats given.</summary>
    public static Option<OutputFormat> Format(params OutputFormat[] others) =>
        Choice("--format", "Tables for people, or data for programs", [OutputFormat.Table, .. others]);

    /// <summary>Adds the options in the order in which the help lists them.</summary>
    public static void AddAll(this Command command, params IEnumerable<Option> options)
    {
        foreach (var option in options)
        {
            command.Add(option);
        }
    }

    /// <summary>The option's name without its dashes: <c>channel</c> for <c>--channel</c>.</summary>
    public static string BareName(this Option option) => option.Name.TrimStart('-');

    /// <summary>
    /// The option's value as a document node, so that it is parsed like a value in a file and an error names the option.
    /// </summary>
    /// <returns>Null when the option is not given.</returns>
    public static DocumentNode? GetNode(this ParseResult parsed, Option<string> option)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        return new Scalar(new SourcePosition(file: null, line: 0, key: option.Name), text);
    }

    /// <returns>Null when the option is not given.</returns>
    public static int? GetPositive(this ParseResult parsed, Option<int?> option)
    {
        var value = parsed.GetValue(option);
        if (value <= 0)
        {
            throw new InputException($"{option.Name} takes a number above 0");
        }

        return value;
    }

    /// <summary>The option's value as a time, such as <c>30d</c> or <c>100ms</c>.</summary>
    /// <returns>Null when the option is not given.</returns>
    public static TimeSpan? GetDuration(this ParseResult parsed, Option<string> option, QuantityRange range)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        return TimeSpan.FromSeconds(Quantity.Parse(text, range, option.Name));
    }

    private static string[] SplitAtCommas(ArgumentResult result)
    {
        const StringSplitOptions Options = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        return [.. result.Tokens.SelectMany(token => token.Value.Split(',', Options))];
    }

    private static T ParseChoice<T>(ArgumentResult result, string name, T[] choices)
        where T : struct, Enum
    {
        var word = result.Tokens[^1].Value;
        if (!WireName.TryParse<T>(word, out var value) || !choices.Contains(value))
        {
            var allowed = string.Join(", ", choices.Select(choice => choice.Wire()));
            result.AddError($"{name} takes {allowed}, not '{word}'");
        }

        return value;
    }
}
