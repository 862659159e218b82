using System.CommandLine;
using System.Text;
using Spectre.Console;
using Twin.Host.Mqtt;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Clients;

/// <summary>A live unit's events and states as lines for a person.</summary>
internal static class LiveLines
{
    private const int MaxLength = 400;

    /// <summary>Prints an event or a state: its payload as it came, or in words. Any other message is passed over.</summary>
    public static void Print(this ParseResult parsed, BusMessage message, bool json)
    {
        var isState = UnitTopic.Of(message.Topic)?.Leaf == UnitTopic.State;
        var state = isState ? ServiceSession.Read<UnitState>(message) : null;
        var happening = isState ? null : ServiceSession.Read<UnitEvent>(message);
        if (json && (state is not null || happening is not null))
        {
            parsed.Out().WriteLine(Encoding.UTF8.GetString(message.Payload.Span));
        }
        else if (state is not null)
        {
            parsed.Screen().Show(state);
        }
        else if (happening is not null)
        {
            parsed.Screen().Show(happening);
        }
    }

    private static void Show(this IAnsiConsole screen, UnitEvent happening) => screen.Line(
        happening.Time,
        happening.Unit,
        happening.T,
        happening.Describe(),
        happening switch
        {
            FailChanged { Asserted: true } or Latched or WentOffline => Color.Red,
            Detected or RuleBroken or Diverged => Color.Yellow,
            FailChanged or Released or Converged or CameOnline => Color.Green,
            _ => Color.Default,
        });

    private static void Show(this IAnsiConsole screen, UnitState state)
    {
        string?[] parts =
        [
            state.Mode?.Wire(),
            state.Vout is { } vout ? $"VOUT {vout:0.0} V" : null,
            state.Brightness is { } brightness ? $"brightness {brightness * 100:0.#} %" : null,
            state.Fail1 == true ? "FAIL1" : null,
            state.Fail2 == true ? "FAIL2" : null,
            .. state.Faults.Select(fault => fault.Describe()),
        ];
        var colour = state.Health switch
        {
            Health.Ok => Color.Default,
            Health.Failed => Color.Red,
            _ => Color.Yellow,
        };
        screen.Line(state.Time, state.Unit, state.T,
            $"{state.Chip} is {state.Health.Wire()}: {string.Join(", ", parts.OfType<string>())}", colour);
    }

    private static void Line(this IAnsiConsole screen, DateTime? time, string? unit, double t, string text, Color colour)
    {
        screen.Write(new Text(
            $"{time?.ToLocalTime():HH:mm:ss.fff}  {Spelling.Printable(unit ?? ""),-12} {t,14:F6} s  ", new Style(Color.Grey)));
        screen.Write(new Text(Spelling.Printable(text, MaxLength), new Style(colour)));
        screen.WriteLine();
    }
}
