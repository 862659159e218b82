using System.Text;
using Twin.Actors.Units;
using Twin.Host.Formats.Captures;
using Twin.Tests.Support;

namespace Twin.Tests.Formats.Captures;

/// <summary>Turns a capture's content into the commands that play it, each as a short text: <c>2ms vcc 9 in 1ms</c>.</summary>
internal static class CaptureCommands
{
    /// <param name="keys">Those of the <c>play</c> step, other than <c>file</c>.</param>
    public static string[] Play(string content, string keys) => Play(Encoding.UTF8.GetBytes(content), keys);

    public static string[] Play(byte[] content, string keys)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder.PathTo("trace"), content);
        var step = Document.Parse($"{{ file: trace, {keys} }}", "test.yaml");
        var commands = CapturePlayer.Open(step, folder.Root).ReadCommands(0);
        return [.. commands.Select(Describe)];
    }

    /// <returns>The message with which the capture is refused.</returns>
    public static string PlayExpectingRefusal(string content, string keys) =>
        Assert.Throws<InputException>(() => Play(content, keys)).Message;

    private static string Describe(TimedCommand timed)
    {
        var change = timed.Command.Set switch
        {
            { Vcc: { } vcc } => $"vcc {vcc:G9}",
            { Ambient: { } ambient } => $"ambient {ambient:G9}",
            { En: true } => "en high",
            { En: false } => "en low",
            var set => $"duty {set?.Pwm?.Duty}",
        };
        var ramp = timed.Command.Ramp is { } seconds ? $" in {seconds * 1000:G9}ms" : "";
        return $"{timed.AtNs / 1e6}ms {change}{ramp}";
    }
}
