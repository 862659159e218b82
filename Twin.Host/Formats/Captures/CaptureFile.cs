using Twin.Actors.Chips;
using Twin.Actors.Studies;
using Twin.Actors.Units;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>
/// A scenario's <c>play: { file, vcc: COLUMN, ... }</c>: a capture as the commands that drive a unit through it.
/// </summary>
internal sealed class CaptureFile(ImmutableArray<Track> tracks) : IInputSequence
{
    /// <param name="folder">Where the file's path starts from.</param>
    /// <exception cref="InputException">Anything in the step or the file is wrong or ambiguous.</exception>
    public static IInputSequence Open(DocumentNode node, string folder)
    {
        var play = node.Map([.. WireName.All<PlayedInput>(), "file", "time", "time_unit", "interval"]);
        var file = play.Need("file");
        var path = Document.Locate(file.Text().Trim(), folder)
            ?? throw file.Error(
                $"no such file as '{Spelling.Printable(file.Text(), 300)}'" + (folder is "" ? "" : $" in {folder}"));
        var capture = Capture.Open(path, Hints(play));

        var chosen = Inputs(input => play[input.Wire()]);
        if (chosen.Count == 0)
        {
            // So a waveform of ours plays with nothing but its name.
            chosen = Inputs(input => capture.Signals.FirstOrDefault(signal => signal.Key == input.Wire()) is { } signal
                ? new Scalar(play.Place, signal.Header)
                : null);
        }

        return chosen.Count > 0
            ? new CaptureFile([.. chosen.Select(one => new Track(capture, one.Input, one.Column))])
            : throw play.Error(
                $"set vcc, pwm, en or ambient to the column that drives it; {path} has {Capture.List(capture.Signals)}");
    }

    public IEnumerable<TimedCommand> Commands(long startNs) => tracks.Select(track => track.Commands(startNs)).Aggregate(Merge);

    private static List<(PlayedInput Input, DocumentNode Column)> Inputs(Func<PlayedInput, DocumentNode?> columnOf) =>
        [.. Enum.GetValues<PlayedInput>()
            .SelectMany(input => columnOf(input) is { } column ? [(input, column)] : Array.Empty<(PlayedInput, DocumentNode)>())];

    private static TimeHints Hints(Mapping play)
    {
        if (play["interval"] is { } interval && (play["time"] ?? play["time_unit"]) is not null)
        {
            throw interval.Error("an interval stands in for a time column, so give one or the other");
        }

        var unit = play["time_unit"] is not { } written ? null
            : UnitSymbol.Find(written.Text()) is { Dimension: Dimension.Seconds } known ? known
            : throw written.Expected("a unit of time, such as s, ms or us");
        return new TimeHints(play["time"], unit, play["interval"]?.Quantity(new QuantityRange(Dimension.Seconds, 1e-15, 1e7)));
    }

    private static IEnumerable<TimedCommand> Merge(IEnumerable<TimedCommand> first, IEnumerable<TimedCommand> second)
    {
        using var other = second.GetEnumerator();
        var more = other.MoveNext();
        foreach (var command in first)
        {
            for (; more && other.Current.AtNs < command.AtNs; more = other.MoveNext())
            {
                yield return other.Current;
            }

            yield return command;
        }

        for (; more; more = other.MoveNext())
        {
            yield return other.Current;
        }
    }
}
