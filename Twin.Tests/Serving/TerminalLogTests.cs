using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using Twin.Host.Serving;

namespace Twin.Tests.Serving;

/// <summary>The form of the service's log lines, and the limit on how many are written.</summary>
public sealed class TerminalLogTests
{
    [Fact]
    public void An_entry_is_one_plain_line_with_its_trace_id()
    {
        using var text = new StringWriter();
        using var log = new TerminalLog(text, new FakeTimeProvider());
        using var span = new Activity("command").Start();

        Warn(log, "two\nlines \u001b[31m");

        Assert.Matches($@"^2000-01-01T00:00:00.000Z warn  two\P{{C}}+ trace_id={span.TraceId}\r?\n$", text.ToString());
    }

    [Fact]
    public void A_flood_is_cut_short_and_counted()
    {
        using var text = new StringWriter();
        var clock = new FakeTimeProvider();
        using var log = new TerminalLog(text, clock);

        for (var entry = 0; entry < 1000; entry++)
        {
            Warn(log, "again");
        }

        clock.Advance(TimeSpan.FromMinutes(1));
        Warn(log, "later");

        var lines = text.ToString().TrimEnd().Split('\n');
        Assert.Equal(52, lines.Length);
        Assert.Contains("950 more lines", lines[^2]);
        Assert.Contains("later", lines[^1]);
    }

    private static void Warn(TerminalLog log, string message) =>
        log.Log(LogLevel.Warning, eventId: default, message, exception: null, (text, _) => text);
}
