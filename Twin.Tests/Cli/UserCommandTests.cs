using Twin.Host.Access;
using Twin.Host.Cli;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary><c>twin user</c>, and the file of users that it writes.</summary>
public sealed class UserCommandTests
{
    [Fact]
    public async Task A_user_is_added_with_a_hash_that_only_the_password_matches_and_is_listed_and_removed()
    {
        using var folder = new TempFolder();
        var path = folder.PathTo("users.yaml");
        UsersFile.Save(path, [new Account(new User("007", Role.Viewer, []), PasswordHash.Create("other", rounds: 10))]);

        await using var add = TwinProcess.StartCommand(
            ["user", "add", "gateway", "--role", "device", "--units", "bench-*,rig", "--users", path], input: "s3cret: #1\r\n");

        Assert.Equal(ExitCode.Ok, await add.WaitForExitAsync());
        Assert.DoesNotContain("s3cret", File.ReadAllText(path));
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path));
        }

        var users = new UserDirectory(UsersFile.Load(path));
        var gateway = Assert.IsType<Account>(await users.SignInAsync("gateway", "s3cret: #1", default)).User;
        Assert.True(gateway.Owns("bench-7"));
        Assert.True(gateway.Owns("rig"));
        Assert.False(gateway.Owns("rig-2"));
        Assert.Null(await users.SignInAsync("gateway", "s3cret", default));

        var list = await CliRun.RunAsync("user", "list", "--users", path);
        Assert.Matches(@"^007 +viewer\ngateway +device +bench-\*, rig\n$", list.Output.ReplaceLineEndings("\n"));

        var remove = await CliRun.RunAsync("user", "remove", "gateway", "--users", path);
        var removeAgain = await CliRun.RunAsync("user", "remove", "gateway", "--users", path);
        Assert.Equal(ExitCode.Ok, remove.ExitCode);
        Assert.Equal(ExitCode.BadInput, removeAgain.ExitCode);
        Assert.Equal("007", Assert.Single(UsersFile.Load(path)).User.Name);
    }

    [Theory]
    [InlineData("name: a, role: viewer, password: plain", "twin user add")]
    [InlineData("name: a, role: operater, password: HASH", "'operator'")]
    [InlineData("name: a/b, role: viewer, password: HASH", "a user's name")]
    [InlineData("name: first, role: viewer, password: HASH", "two users")]
    [InlineData("name: a, role: viewer, units: [x], password: HASH", "only a device")]
    [InlineData("name: a, role: device, units: ['x/#'], password: HASH", "a unit id")]
    public void A_mistake_in_the_file_names_its_line(string entry, string cause)
    {
        using var folder = new TempFolder();
        var text = $"users:\n  - {{ name: first, role: viewer, password: HASH }}\n  - {{ {entry} }}\n";
        var path = folder.Write("users.yaml", text.Replace("HASH", PasswordHash.Create("x", rounds: 10).ToString()));

        var message = Assert.Throws<InputException>(() => UsersFile.Load(path)).Message;

        Assert.Contains("users.yaml:3", message);
        Assert.Contains(cause, message);
    }
}
