using System.Text;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Access;

/// <summary>The YAML file of users, which holds hashes and never a password.</summary>
internal static class UsersFile
{
    public const string NameRule = "a user's name is 1 to 64 letters, digits, '-', '_', '.' or '@'";

    public static bool IsName(string name) =>
        name.Length is > 0 and <= UnitId.MaxLength
            && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.' or '@');

    /// <summary>A unit's id, or the beginning of one and then <c>*</c>.</summary>
    public static bool IsUnitPattern(string pattern) =>
        UnitId.IsValid(pattern.EndsWith('*') ? pattern[..^1] : pattern) || pattern == "*";

    public static ImmutableArray<Account> Load(string path)
    {
        HashSet<string> names = [];
        var items = Document.Load(path).Map("users").Need("users").Items();
        return [.. items.Select(item => Read(item.Map("name", "role", "units", "password"), names))];
    }

    /// <summary>Replaces the file in one step, readable by its owner alone when it is new.</summary>
    public static void Save(string path, IReadOnlyList<Account> accounts)
    {
        var text = new StringBuilder("# Written by `twin user`. The service reads it as it starts.\n")
            .Append(accounts.Count == 0 ? "users: []\n" : "users:\n");
        foreach (var (user, password) in accounts)
        {
            var units = user.Units.IsEmpty ? "" : $"    units: [{string.Join(", ", user.Units.Select(unit => $"\"{unit}\""))}]\n";
            text.Append($"  - name: \"{user.Name}\"\n    role: {user.Role.Wire()}\n{units}    password: \"{password}\"\n");
        }

        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = File.Exists(path)
                ? File.GetUnixFileMode(path)
                : UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var draft = $"{path}.{Guid.NewGuid():N}.tmp";
        using (var file = new FileStream(draft, options))
        {
            file.Write(Encoding.UTF8.GetBytes(text.ToString()));
            file.Flush(flushToDisk: true);
        }

        File.Move(draft, path, overwrite: true);
    }

    private static Account Read(Mapping map, HashSet<string> names)
    {
        var name = map.Need("name").Text();
        if (!IsName(name) || !names.Add(name))
        {
            throw map.Need("name").Error(IsName(name) ? $"there are two users named '{name}'" : NameRule);
        }

        var role = map.Need("role").Word<Role>();
        var units = map["units"] is not { } list ? []
            : role == Role.Device ? list.Items()
            : throw list.Error("only a device has units");
        var password = PasswordHash.Parse(map.Need("password").Text())
            ?? throw map.Need("password").Error("this is no password hash; write it with `twin user add`");
        var patterns = units.Select(unit => IsUnitPattern(unit.Text()) ? unit.Text() : throw unit.Error(UnitId.Rule));
        return new Account(new User(name, role, [.. patterns]), password);
    }
}
