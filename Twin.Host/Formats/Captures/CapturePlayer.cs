using Twin.Actors.Chips;
using Twin.Actors.Studies;
using Twin.Actors.Units;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>
/// A scenario's <c>play: { file, vcc: COLUMN, ... }</c>: turns a capture into the commands that drive a unit through it.
/// </summary>
internal sealed class CapturePlayer(Capture capture, ImmutableArray<InputTrack> tracks) : IInputSequence
{
    /// <summary>Each track has read its column through, so the counts are whole.</summary>
    public IReadOnlyList<string> Warnings { get; } = capture.ListWarnings();

    /// <param name="folder">Where the file's path starts from.</param>
    /// <exception cref="InputException">Anything in the step or the file is wrong or ambiguous.</exception>
    public static IInputSequence Open(DocumentNode node, string folder)
    {
        var play = node.AsMappingWithKeys([.. WireName.All<PlayedInput>(), "file", "time", "time_unit", "interval"]);
        var path = FileReference.Resolve(play.Require("file"), folder);
        var capture = Capture.Open(path, ReadTimeHints(play));

        var namesColumns = WireName.All<PlayedInput>().Any(input => play[input] is not null);
        var tracks = ImmutableArray.CreateBuilder<InputTrack>();
        foreach (var input in Enum.GetValues<PlayedInput>())
        {
            var column = namesColumns ? play[input.Wire()] : FindColumnNamedAfter(input, capture, play.Place);
            if (column is not null)
            {
                tracks.Add(new InputTrack(capture, input, column));
            }
        }

        if (tracks.Count == 0)
        {
            throw play.Error(
                $"set vcc, pwm, en or ambient to the column that drives it; {path} has {Capture.ListColumns(capture.Signals)}");
        }

        return new CapturePlayer(capture, tracks.ToImmutable());
    }

    public IEnumerable<TimedCommand> ReadCommands(long startNs) =>
        tracks.Select(track => track.ReadCommands(startNs)).Aggregate(MergeByTime);

    /// <summary>Lets a file from <c>--waveform</c>, whose columns are <c>vcc</c>, <c>en</c> and so on, play as it is.</summary>
    private static Scalar? FindColumnNamedAfter(PlayedInput input, Capture capture, SourcePosition place)
    {
        var column = capture.Signals.FirstOrDefault(signal => signal.Key == input.Wire())
            ?? capture.Signals.FirstOrDefault(signal => TableColumn.ToKey(signal.Label) == input.Wire());
        return column is null ? null : new Scalar(place, column.Header);
    }

    private static TimeHints ReadTimeHints(Mapping play)
    {
        var column = play["time"];
        var unit = play["time_unit"];
        var interval = play["interval"];
        if (interval is not null && (column is not null || unit is not null))
        {
            throw interval.Error("an interval stands in for a time column, so give one or the other");
        }

        return new TimeHints(column, unit is null ? null : ReadTimeUnit(unit), interval?.ReadQuantity(CaptureSettings.Intervals));
    }

    private static UnitSymbol ReadTimeUnit(DocumentNode node)
    {
        if (UnitSymbol.Find(node.ReadText()) is not { Dimension: Dimension.Seconds } unit)
        {
            throw node.ExpectedError("a unit of time, such as s, ms or us");
        }

        return unit;
    }

    /// <summary>Merges two streams that are each in order of time. At a tie, the first stream's command comes first.</summary>
    private static IEnumerable<TimedCommand> MergeByTime(IEnumerable<TimedCommand> first, IEnumerable<TimedCommand> second)
    {
        using var other = second.GetEnumerator();
        var hasOther = other.MoveNext();
        foreach (var command in first)
        {
            while (hasOther && other.Current.AtNs < command.AtNs)
            {
                yield return other.Current;
                hasOther = other.MoveNext();
            }

            yield return command;
        }

        while (hasOther)
        {
            yield return other.Current;
            hasOther = other.MoveNext();
        }
    }
}
