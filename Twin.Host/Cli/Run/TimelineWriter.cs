using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Cli.Run;

/// <summary>
/// Writes the timeline of a single run: its steps, block messages and events in order of time, then its final state.
/// </summary>
internal sealed class TimelineWriter(ConsoleWriter console, TimeColumnFormat times)
{
    private const int KindWidth = 8;

    /// <summary>Lines of the same moment are printed in this order, from cause to effect.</summary>
    private enum TimelineLineKind
    {
        Step,
        BlockMessage,
        Event,
    }

    public void Write(ScenarioResult result, Transcript? transcript)
    {
        var entryLines = Timeline.ListEntries(result).Select(FormatEntry);
        var messageLines = transcript?.Lines.Select(FormatMessage) ?? [];
        var lines = entryLines.Concat(messageLines).OrderBy(line => line.Seconds).ThenBy(line => line.Kind);

        double? previousSeconds = null;
        foreach (var line in lines)
        {
            var time = line.Seconds == previousSeconds ? times.BlankCell : times.FormatCell(line.Seconds);
            console.WriteLine($"  {time}  {line.Text}");
            previousSeconds = line.Seconds;
        }

        var finalState = string.Join(", ", ListDetails(result.FinalState));
        console.WriteLine($"  {times.FormatCell(result.FinalState.T)}  {"end",-KindWidth}  {finalState}");
        if (transcript is not null)
        {
            var omitted = transcript.OmittedLines > 0 ? $"; the last {transcript.OmittedLines} lines are left out" : "";
            var total = $"{result.MessageCount} actor messages{omitted}";
            console.WriteLine(console.Faint($"  {times.BlankCell}  {"",-KindWidth}  {total}"));
        }
    }

    private TimelineLine FormatEntry(TimelineEntry entry)
    {
        var kind = entry.Kind == "step" ? TimelineLineKind.Step : TimelineLineKind.Event;
        var text = console.Coloured(entry.Severity, $"{entry.Kind,-KindWidth}  {entry.Text}");
        return new TimelineLine(entry.T, kind, text);
    }

    private TimelineLine FormatMessage(TranscriptLine message)
    {
        var text = console.Faint($"{"",-KindWidth}  {message.From,10} -> {message.To,-10}  {message.Message}");
        return new TimelineLine(VirtualTime.ToSeconds(message.AtNs), TimelineLineKind.BlockMessage, text);
    }

    private static IEnumerable<string> ListDetails(UnitState state)
    {
        const int BrightnessDigits = 3;

        yield return $"{state.Mode?.Wire()}, health {state.Health.Wire()}";
        if (state.Vout is { } vout)
        {
            yield return $"VOUT {vout:0.00} V";
        }

        if (state.Brightness is { } brightness)
        {
            yield return $"brightness {Engineering.Format(brightness, Dimension.Ratio, BrightnessDigits)}";
        }

        if (state.Tj is { } tj)
        {
            yield return $"Tj {tj:0.0} °C";
        }

        if (state.Life is { } life)
        {
            var remaining = life.HoursToL70 is { } hours ? $", {hours:0} h to L70" : "";
            var caveat = life.Extrapolated ? " (extrapolated)" : "";
            yield return $"light left {life.Light * 100:0.0} %{remaining}{caveat}";
        }

        if (state.Fail1 == true)
        {
            yield return "FAIL1 asserted";
        }

        if (state.Fail2 == true)
        {
            yield return "FAIL2 asserted";
        }

        foreach (var channel in state.Channels.Where(channel => channel.Status == ChannelStatus.Latched))
        {
            yield return $"channel {channel.Channel} latched";
        }
    }

    /// <summary>A line that is formatted except for its time, with the keys by which it is sorted.</summary>
    private readonly record struct TimelineLine(double Seconds, TimelineLineKind Kind, string Text);
}
