using Npgsql;
using Twin.Host.Storage;

namespace Twin.Tests.Storage;

/// <summary>Parsing the value of <c>--database</c>. These tests need no server.</summary>
public sealed class PostgresUrlTests
{
    [Fact]
    public void A_URL_is_read_as_other_tools_read_it()
    {
        var settings =
            PostgresUrl.Parse("postgresql://tw%40in:p%3Ass@db.example:6543/fleet?sslmode=verify-full&connect_timeout=9");

        Assert.Equal("tw@in", settings.Username);
        Assert.Equal("p:ss", settings.Password);
        Assert.Equal("db.example", settings.Host);
        Assert.Equal(6543, settings.Port);
        Assert.Equal("fleet", settings.Database);
        Assert.Equal(SslMode.VerifyFull, settings.SslMode);
        Assert.Equal(9, settings.Timeout);
        Assert.Equal("fleet", PostgresUrl.Parse("Host=db.example;Database=fleet").Database);
    }

    [Theory]
    [InlineData("postgres://db.example/fleet", 10)]
    [InlineData("Host=db.example;Tcp Keepalive Time=99", 99)]
    public void An_idle_connection_is_kept_alive(string url, int afterSeconds) =>
        Assert.Equal(afterSeconds, PostgresUrl.Parse(url).TcpKeepAliveTime);

    [Theory]
    [InlineData("mysql://twin:secret@db.example/fleet")]
    [InlineData("postgres://twin:secret@db.example:port/fleet")]
    [InlineData("postgres://twin:secret@db.example/fleet?colour=red")]
    [InlineData("postgres://twin:secret@db.example/fleet?sslmode=perhaps")]
    [InlineData("secret")]
    public void A_bad_URL_is_refused_without_showing_its_password(string url)
    {
        var message = Assert.Throws<InputException>(() => PostgresUrl.Parse(url)).Message;

        Assert.StartsWith("--database: ", message);
        Assert.DoesNotContain("secret", message);
    }
}
