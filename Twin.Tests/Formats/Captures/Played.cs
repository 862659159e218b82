using System.Text;
using Twin.Actors.Units;
using Twin.Host.Formats.Captures;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Tests.Support;

namespace Twin.Tests.Formats.Captures;

/// <summary>Plays a file's content, and writes each command short: <c>2ms vcc 9 in 1ms</c>.</summary>
internal static class Played
{
    public static string[] Of(string content, string keys) => Of(Encoding.UTF8.GetBytes(content), keys);

    public static string[] Of(byte[] content, string keys)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder.PathTo("trace"), content);
        return [.. CaptureFile.Open(Document.Parse($"{{ file: trace, {keys} }}", "test.yaml"), folder.Root).Commands(0)
            .Select(Short)];
    }

    public static string Refusal(string content, string keys) => Assert.Throws<InputException>(() => Of(content, keys)).Message;

    private static string Short(TimedCommand timed) => $"{timed.AtNs / 1e6}ms " + timed.Command.Set switch
    {
        { Vcc: { } vcc } => $"vcc {vcc:G9}",
        { Ambient: { } ambient } => $"ambient {ambient:G9}",
        { En: { } en } => en ? "en high" : "en low",
        var set => $"duty {set?.Pwm?.Duty}",
    } + (timed.Command.Ramp is { } ramp ? $" in {ramp * 1000:G9}ms" : "");
}
