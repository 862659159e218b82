using System.CommandLine;
using Spectre.Console;
using Twin.Host.Access;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli;

/// <summary><c>twin user</c>: writes the file that <c>twin serve --users</c> reads.</summary>
internal sealed class UserCommand : Command
{
    private const int MaxPasswordLength = 200;

    private readonly Option<string> file = new("--users")
    {
        HelpName = "FILE",
        Description = "The file of users",
        DefaultValueFactory = _ => "users.yaml",
        Recursive = true,
    };

    private readonly Argument<string> name = new("NAME") { Description = "The user's name" };
    private readonly Option<Role> role = Terminal.Choice(
        "--role", "A viewer reads; an operator also commands; a device sends its own telemetry",
        Role.Viewer, Role.Operator, Role.Device);

    private readonly Option<string[]> units =
        Flag.List("--units", "ID,...", "A device's units; line-* stands for all that begin so [default: NAME]");

    public UserCommand()
        : base("user", "Add, remove and list the users of a service")
    {
        Command add =
            new("add", "Add or replace a user. The password is asked for, or read from standard input") { name, role, units };
        Command remove = new("remove", "Remove a user") { name };
        Command list = new("list", "List the users");
        add.SetAction(AddUser);
        remove.SetAction(RemoveUser);
        list.SetAction(ListUsers);
        Add(file);
        Add(add);
        Add(remove);
        Add(list);
    }

    private static string Password()
    {
        var password = Console.IsInputRedirected ? Console.In.ReadLine() ?? "" : Ask("Password:");
        return password.Length is 0 or > MaxPasswordLength
            ? throw new InputException($"a password is 1 to {MaxPasswordLength} characters")
            : Console.IsInputRedirected || Ask("Once more:") == password ? password
            : throw new InputException("the two passwords differ");

        static string Ask(string question) => AnsiConsole.Prompt(new TextPrompt<string>(question).Secret(mask: null));
    }

    private void AddUser(ParseResult parsed)
    {
        var user = new User(parsed.GetRequiredValue(name), parsed.GetValue(role), [.. parsed.GetValue(units) ?? []]);
        var problem = !UsersFile.IsName(user.Name) ? UsersFile.NameRule
            : user is { Units.IsEmpty: false, Role: not Role.Device } ? "--units goes with --role device"
            : !user.Units.All(UsersFile.IsUnitPattern) ? $"--units: {UnitId.Rule}"
            : null;
        if (problem is not null)
        {
            throw new InputException(problem);
        }

        var path = parsed.GetRequiredValue(file);
        var known = File.Exists(path) ? UsersFile.Load(path) : [];
        UsersFile.Save(
            path, [.. known.Where(account => account.User.Name != user.Name), new Account(user, PasswordHash.Of(Password()))]);
        parsed.Out().WriteLine($"{path} now has the {user.Role.Wire()} {user.Name}. A service reads it as it starts.");
    }

    private void RemoveUser(ParseResult parsed)
    {
        var (path, gone) = (parsed.GetRequiredValue(file), parsed.GetRequiredValue(name));
        var known = UsersFile.Load(path);
        var left = known.RemoveAll(account => account.User.Name == gone);
        UsersFile.Save(
            path, left.Length < known.Length ? left : throw new InputException($"{path} has no user {Spelling.Quote(gone)}"));
        parsed.Out().WriteLine($"{path} no longer has {gone}. A service reads it as it starts.");
    }

    private void ListUsers(ParseResult parsed)
    {
        foreach (var (user, _) in UsersFile.Load(parsed.GetRequiredValue(file)))
        {
            parsed.Out().WriteLine($"{user.Name,-24} {user.Role.Wire(),-9} {string.Join(", ", user.Units)}".TrimEnd());
        }
    }
}
