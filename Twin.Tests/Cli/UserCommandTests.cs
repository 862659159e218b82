using Twin.Host.Access;
using Twin.Host.Parsing;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

public sealed class UserCommandTests
{
    [Fact]
    public async Task A_user_is_added_with_a_hash_that_only_the_password_matches_and_is_listed_and_removed()
    {
        using var folder = new TempFolder();
        var path = folder.PathTo("users.yaml");
        UsersFile.Save(path, [new Account(new User("007", Role.Viewer, []), PasswordHash.Of("other", rounds: 10))]);

        await using var add = TwinProcess.Run(
            ["user", "add", "gateway", "--role", "device", "--units", "bench-*,rig", "--users", path], input: "s3cret: #1\r\n");

        Assert.Equal(0, await add.ExitAsync());
        Assert.DoesNotContain("s3cret", File.ReadAllText(path));
        Assert.True(
            OperatingSystem.IsWindows() || File.GetUnixFileMode(path) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        var users = new Users(UsersFile.Load(path));
        var gateway = Assert.IsType<User>(await users.SignInAsync("gateway", "s3cret: #1", default));
        Assert.Equal((true, true, false), (gateway.Owns("bench-7"), gateway.Owns("rig"), gateway.Owns("rig-2")));
        Assert.Null(await users.SignInAsync("gateway", "s3cret", default));
        Assert.Matches(@"^007 +viewer\ngateway +device +bench-\*, rig\n$",
            (await CliRun.Of("user", "list", "--users", path)).Output.ReplaceLineEndings("\n"));

        Assert.Equal(0, (await CliRun.Of("user", "remove", "gateway", "--users", path)).Exit);
        Assert.Equal(2, (await CliRun.Of("user", "remove", "gateway", "--users", path)).Exit);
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
        var path = folder.Write("users.yaml", text.Replace("HASH", PasswordHash.Of("x", rounds: 10).ToString()));

        var message = Assert.Throws<InputException>(() => UsersFile.Load(path)).Message;

        Assert.Contains("users.yaml:3", message);
        Assert.Contains(cause, message);
    }
}
