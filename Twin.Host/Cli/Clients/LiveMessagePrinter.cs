using System.CommandLine;
using System.Text;
using Spectre.Console;
using Twin.Host.Mqtt;

namespace Twin.Host.Cli.Clients;

/// <summary>Prints the events and states of live units, one to a line: in words, or as the JSON that arrived.</summary>
internal sealed class LiveMessagePrinter(ParseResult parsed, OutputFormat format)
{
    private const int MaxTextLength = 400;

    /// <returns>False, with nothing printed, for a message that is neither an event nor a state.</returns>
    public bool TryPrint(BusMessage message)
    {
        var isStateTopic = UnitTopic.Parse(message.Topic)?.Leaf == UnitTopic.State;
        return isStateTopic ? TryPrint<UnitState>(message, PrintState) : TryPrint<UnitEvent>(message, PrintEvent);
    }

    private bool TryPrint<T>(BusMessage message, Action<T> printInWords)
        where T : class
    {
        if (ServiceSession.ReadPayloadOrNull<T>(message) is not { } payload)
        {
            return false;
        }

        if (format == OutputFormat.Json)
        {
            parsed.Out().WriteLine(Encoding.UTF8.GetString(message.Payload.Span));
        }
        else
        {
            printInWords(payload);
        }

        return true;
    }

    private void PrintEvent(UnitEvent unitEvent) =>
        PrintLine(unitEvent.Time, unitEvent.Unit, unitEvent.T, unitEvent.Describe(), ChooseColour(unitEvent));

    private void PrintState(UnitState state)
    {
        var text = $"{state.Chip} is {state.Health.Wire()}: {string.Join(", ", ListDetails(state))}";
        PrintLine(state.Time, state.Unit, state.T, text, ChooseColour(state.Health));
    }

    private void PrintLine(DateTime? wallTime, string? unitId, double virtualSeconds, string text, Color colour)
    {
        var prefix = $"{wallTime?.ToLocalTime():HH:mm:ss.fff}  {Spelling.Printable(unitId ?? ""),-12} {virtualSeconds,14:F6} s  ";
        var screen = parsed.Screen();
        screen.Write(new Text(prefix, new Style(Color.Grey)));
        screen.Write(new Text(Spelling.Printable(text, MaxTextLength), new Style(colour)));
        screen.WriteLine();
    }

    private static IEnumerable<string> ListDetails(UnitState state)
    {
        if (state.Mode is { } mode)
        {
            yield return mode.Wire();
        }

        if (state.Vout is { } vout)
        {
            yield return $"VOUT {vout:0.0} V";
        }

        if (state.Brightness is { } brightness)
        {
            yield return $"brightness {brightness * 100:0.#} %";
        }

        if (state.Fail1 == true)
        {
            yield return "FAIL1";
        }

        if (state.Fail2 == true)
        {
            yield return "FAIL2";
        }

        foreach (var fault in state.Faults)
        {
            yield return fault.Describe();
        }
    }

    private static Color ChooseColour(UnitEvent unitEvent) => unitEvent switch
    {
        FailChanged { Asserted: true } or Latched or WentOffline => Color.Red,
        Detected or RuleBroken or Diverged => Color.Yellow,
        FailChanged { Asserted: false } or Released or Converged or CameOnline => Color.Green,
        _ => Color.Default,
    };

    private static Color ChooseColour(Health health) => health switch
    {
        Health.Ok => Color.Default,
        Health.Failed => Color.Red,
        _ => Color.Yellow,
    };
}
