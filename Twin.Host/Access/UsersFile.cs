using System.Text;

namespace Twin.Host.Access;

/// <summary>Reads and writes the YAML file of users, which holds hashes and never a password.</summary>
internal static class UsersFile
{
    public const string NameRule = "a user's name is 1 to 64 letters, digits, '-', '_', '.' or '@'";

    /// <summary>Stands for the password of a user who has only a certificate. A missing key may be a file cut short.</summary>
    private const string NoPassword = "none";

    /// <summary>Whether the name keeps to <see cref="NameRule"/>.</summary>
    public static bool IsValidName(string name) => name.Length is > 0 and <= UnitId.MaxLength && name.All(IsNameCharacter);

    /// <summary>Whether it is a unit's id, the beginning of one and then <c>*</c>, or <c>*</c> alone.</summary>
    public static bool IsValidUnitPattern(string pattern)
    {
        if (pattern == "*")
        {
            return true;
        }

        var withoutStar = pattern.EndsWith('*') ? pattern[..^1] : pattern;
        return UnitId.IsValid(withoutStar);
    }

    public static ImmutableArray<Account> Load(string path)
    {
        var file = Document.Load(path).AsMappingWithKeys("users");
        HashSet<string> namesSoFar = [];
        List<Account> accounts = [];
        foreach (var item in file.Require("users").AsList())
        {
            var entry = item.AsMappingWithKeys("name", "role", "units", "password");
            accounts.Add(ReadAccount(entry, namesSoFar));
        }

        return [.. accounts];
    }

    /// <summary>Replaces the file in one step. It keeps its permissions; a new one is readable by its owner alone.</summary>
    public static void Save(string path, IReadOnlyList<Account> accounts)
    {
        var yaml = ToYaml(accounts);
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            options.UnixCreateMode = File.Exists(path) ? File.GetUnixFileMode(path) : OwnerOnly;
        }

        var temporaryPath = $"{path}.{Guid.NewGuid():N}.tmp";
        using (var file = new FileStream(temporaryPath, options))
        {
            file.Write(Encoding.UTF8.GetBytes(yaml));
            file.Flush(flushToDisk: true);
        }

        File.Move(temporaryPath, path, overwrite: true);
    }

    private static bool IsNameCharacter(char character) =>
        char.IsAsciiLetterOrDigit(character) || character is '-' or '_' or '.' or '@';

    /// <summary>Names, patterns and hashes hold no quote or backslash, so nothing needs escaping.</summary>
    private static string ToYaml(IReadOnlyList<Account> accounts)
    {
        var yaml = new StringBuilder("# Written by `twin user`. A running service reloads it.\n");
        yaml.Append(accounts.Count == 0 ? "users: []\n" : "users:\n");
        foreach (var (user, passwordHash) in accounts)
        {
            yaml.Append($"  - name: \"{user.Name}\"\n");
            yaml.Append($"    role: {user.Role.Wire()}\n");
            if (!user.Units.IsEmpty)
            {
                var quotedPatterns = user.Units.Select(pattern => $"\"{pattern}\"");
                yaml.Append($"    units: [{string.Join(", ", quotedPatterns)}]\n");
            }

            yaml.Append($"    password: \"{passwordHash?.ToString() ?? NoPassword}\"\n");
        }

        return yaml.ToString();
    }

    private static Account ReadAccount(Mapping entry, HashSet<string> namesSoFar)
    {
        var name = ReadUniqueName(entry.Require("name"), namesSoFar);
        var role = entry.Require("role").ReadEnum<Role>();

        var units = entry["units"];
        if (units is not null && role != Role.Device)
        {
            throw units.Error("only a device has units");
        }

        var unitItems = units?.AsList() ?? [];
        var passwordHash = ReadPasswordHash(entry.Require("password"));
        var user = new User(name, role, [.. unitItems.Select(ReadUnitPattern)]);
        return new Account(user, passwordHash);
    }

    private static string ReadUniqueName(DocumentNode node, HashSet<string> namesSoFar)
    {
        var name = node.ReadText();
        if (!IsValidName(name))
        {
            throw node.Error(NameRule);
        }

        var isNew = namesSoFar.Add(name);
        if (!isNew)
        {
            throw node.Error($"there are two users named '{name}'");
        }

        return name;
    }

    private static PasswordHash? ReadPasswordHash(DocumentNode node)
    {
        if (node.ReadText() == NoPassword)
        {
            return null;
        }

        return PasswordHash.Parse(node.ReadText())
            ?? throw node.Error("this is no password hash; write it with `twin user add`");
    }

    private static string ReadUnitPattern(DocumentNode node)
    {
        var pattern = node.ReadText();
        if (!IsValidUnitPattern(pattern))
        {
            throw node.Error(UnitId.Rule);
        }

        return pattern;
    }
}
