using System.CommandLine;
using Spectre.Console;
using Twin.Host.Access;

namespace Twin.Host.Cli;

/// <summary><c>twin user add|remove|list</c>: edits the file that <c>twin serve --users</c> reads.</summary>
internal sealed class UserCommand : Command
{
    private const int MaxPasswordLength = 200;

    private readonly Argument<string> nameArgument = new("NAME") { Description = "The user's name" };

    private readonly Option<string> fileFlag = new("--users")
    {
        HelpName = "FILE",
        Description = "The file of users",
        DefaultValueFactory = _ => "users.yaml",
        Recursive = true,
    };

    private readonly Option<Role> roleFlag = Flag.Choice(
        "--role", "A viewer reads; an operator also commands; a device sends its own telemetry",
        Role.Viewer, Role.Operator, Role.Device);

    private readonly Option<string[]> unitsFlag =
        Flag.List("--units", "ID,...", "A device's units; line-* stands for all that begin so [default: NAME]");

    private readonly Option<bool> noPasswordFlag =
        Flag.Switch("--no-password", "The user signs in only by a certificate; see --tls-client-ca of `twin serve`");

    public UserCommand()
        : base("user", "Add, remove and list the users of a service")
    {
        Add(fileFlag);

        var add = new Command("add", "Add or replace a user. The password is asked for, or read from standard input")
        {
            nameArgument, roleFlag, unitsFlag, noPasswordFlag,
        };
        add.SetAction(AddUser);
        Add(add);

        var remove = new Command("remove", "Remove a user") { nameArgument };
        remove.SetAction(RemoveUser);
        Add(remove);

        var list = new Command("list", "List the users");
        list.SetAction(ListUsers);
        Add(list);
    }

    private void AddUser(ParseResult parsed)
    {
        var units = parsed.GetValue(unitsFlag) ?? [];
        var user = new User(parsed.GetRequiredValue(nameArgument), parsed.GetValue(roleFlag), [.. units]);
        Validate(user);

        var path = parsed.GetRequiredValue(fileFlag);
        var accounts = File.Exists(path) ? UsersFile.Load(path) : [];
        var others = accounts.Where(account => account.User.Name != user.Name);
        var password = parsed.GetValue(noPasswordFlag) ? null : PasswordHash.Create(ReadPassword());
        var added = new Account(user, password);
        UsersFile.Save(path, [.. others, added]);

        parsed.Out().WriteLine($"{path} now has the {user.Role.Wire()} {user.Name}. A running service reloads it.");
    }

    private void RemoveUser(ParseResult parsed)
    {
        var path = parsed.GetRequiredValue(fileFlag);
        var name = parsed.GetRequiredValue(nameArgument);

        var accounts = UsersFile.Load(path);
        var others = accounts.RemoveAll(account => account.User.Name == name);
        if (others.Length == accounts.Length)
        {
            throw new InputException($"{path} has no user {Spelling.Quote(name)}");
        }

        UsersFile.Save(path, others);
        parsed.Out().WriteLine($"{path} no longer has {name}. A running service reloads it.");
    }

    private void ListUsers(ParseResult parsed)
    {
        foreach (var account in UsersFile.Load(parsed.GetRequiredValue(fileFlag)))
        {
            var user = account.User;
            var units = string.Join(", ", user.Units);
            parsed.Out().WriteLine($"{user.Name,-24} {user.Role.Wire(),-9} {units}".TrimEnd());
        }
    }

    private static void Validate(User user)
    {
        if (!UsersFile.IsValidName(user.Name))
        {
            throw new InputException(UsersFile.NameRule);
        }

        if (!user.Units.IsEmpty && user.Role != Role.Device)
        {
            throw new InputException("--units goes with --role device");
        }

        if (!user.Units.All(UsersFile.IsValidUnitPattern))
        {
            throw new InputException($"--units: {UnitId.Rule}");
        }
    }

    /// <summary>Takes the first line of a pipe, or asks twice at a terminal.</summary>
    private static string ReadPassword()
    {
        if (Console.IsInputRedirected)
        {
            var piped = Console.In.ReadLine() ?? "";
            ValidatePassword(piped);
            return piped;
        }

        var typed = PromptForSecret("Password:");
        ValidatePassword(typed);
        if (PromptForSecret("Once more:") != typed)
        {
            throw new InputException("the two passwords differ");
        }

        return typed;
    }

    private static void ValidatePassword(string password)
    {
        if (password.Length is 0 or > MaxPasswordLength)
        {
            throw new InputException($"a password is 1 to {MaxPasswordLength} characters");
        }
    }

    private static string PromptForSecret(string prompt) => AnsiConsole.Prompt(new TextPrompt<string>(prompt).Secret(mask: null));
}
