using System.CommandLine;
using System.CommandLine.Parsing;

namespace Twin.Host.Cli;

/// <summary>Explains in one line why a command line could not be parsed.</summary>
internal static class UsageError
{
    /// <param name="args">As they were typed.</param>
    public static string Describe(Command root, ParseResult parsed, string[] args)
    {
        var startsWithFlag = args.Length > 0 && args[0].StartsWith('-');
        var namedCommand = root.Subcommands.FirstOrDefault(subcommand => args.Contains(subcommand.Name));
        if (startsWithFlag && namedCommand is not null)
        {
            return $"flags come after the command: `twin {namedCommand.Name} {Spelling.Printable(args[0])} ...`";
        }

        var command = parsed.CommandResult.Command;
        var parserMessage = parsed.Errors[^1].Message.TrimEnd('.');
        if (command == root)
        {
            return $"{parserMessage}. See `twin --help`.";
        }

        var cause = DescribeUnknownFlag(command, args) ?? $"{parserMessage}.";
        return $"{cause} See `twin {GetFullName(parsed.CommandResult)} --help`.";
    }

    /// <summary>The words after <c>twin</c> that name a command, such as <c>user add</c>.</summary>
    private static string GetFullName(CommandResult result)
    {
        // Only the root has no parent.
        if (result.Parent is CommandResult { Parent: not null } parent)
        {
            return $"{GetFullName(parent)} {result.Command.Name}";
        }

        return result.Command.Name;
    }

    /// <summary>
    /// After an unknown flag the parser often blames the wrong word: the flag's value, or the argument whose place the flag took.
    /// So the flags are checked here.
    /// </summary>
    /// <returns>Null when the command has every flag that was typed.</returns>
    private static string? DescribeUnknownFlag(Command command, string[] args)
    {
        string[] knownFlags = ["--help", .. command.Options.SelectMany(option => option.Aliases.Prepend(option.Name))];
        var unknown = FindLongFlags(args).FirstOrDefault(flag => !knownFlags.Contains(flag));
        if (unknown is null)
        {
            return null;
        }

        if (Spelling.FindNear(unknown, knownFlags) is { } nearest)
        {
            return $"there is no flag {Spelling.Quote(unknown)}; did you mean {nearest}?";
        }

        return $"there is no flag {Spelling.Quote(unknown)}.";
    }

    /// <summary>
    /// Gives <c>--name</c> for each <c>--name</c>, <c>--name=value</c> and <c>--name:value</c> before a bare <c>--</c>.
    /// </summary>
    private static IEnumerable<string> FindLongFlags(string[] args)
    {
        foreach (var arg in args.TakeWhile(arg => arg != "--"))
        {
            var name = arg.Split('=', ':')[0];
            if (name.StartsWith("--", StringComparison.Ordinal) && name != "--")
            {
                yield return name;
            }
        }
    }
}
