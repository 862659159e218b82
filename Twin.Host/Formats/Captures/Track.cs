using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>The inputs that a capture can drive.</summary>
internal enum PlayedInput
{
    Vcc,
    Ambient,
    En,
    Pwm,
}

/// <summary>One column driving one input. It is read through once when made, so that a run never meets a bad row.</summary>
internal sealed class Track
{
    /// <summary>In volts or °C: far under what any comparator of the chips can tell.</summary>
    private const double Tolerance = 1e-4;

    private static readonly QuantityRange AnyFactor = new(Dimension.Number, -1e12, 1e12);

    private readonly Capture capture;
    private readonly PlayedInput input;
    private readonly TableColumn column;
    private readonly Dimension? dimension;
    private readonly double scale;
    private readonly double offset;
    private readonly bool holds;
    private readonly bool inverts;
    private readonly EdgeDetector? detector;

    /// <param name="node">The column, or <c>{ column, ... }</c> with how to read it.</param>
    public Track(Capture capture, PlayedInput input, DocumentNode node)
    {
        var isLogic = input is PlayedInput.En or PlayedInput.Pwm;
        var range = input == PlayedInput.Ambient ? QuantityRange.Celsius : QuantityRange.Volts;
        var options = node is Scalar ? null
            : isLogic ? node.Map("column", "threshold", "invert", "hold")
            : node.Map("column", "scale", "offset", "hold");
        (this.capture, this.input) = (capture, input);
        column = Capture.Choose(options?.Need("column") ?? node, capture.Signals, capture.Path);
        scale = options?["scale"]?.Quantity(AnyFactor) ?? 1;
        offset = options?["offset"]?.Quantity(range.Dimension) ?? 0;
        holds = options?["hold"]?.Flag() ?? capture.Holds;
        inverts = options?["invert"]?.Flag() ?? false;
        var threshold = options?["threshold"]?.Quantity(Dimension.Volts);

        // A scale or a threshold says how to read the column, whatever it measures.
        dimension = options?["scale"] is null && threshold is null ? range.Dimension : null;
        var title = $"{capture.Path}: {Spelling.Quote(column.Title)}";
        if (dimension is { } wanted && column.Unit is { } unit && unit.Dimension != wanted)
        {
            throw node.Error($"{title} is in {unit.Text}, where {wanted.Symbol()} is wanted; if it is the right column, "
                + $"write {{ column: ..., {(isLogic ? "threshold" : "scale")}: ... }}. "
                + $"The file has {Capture.List(capture.Signals)}");
        }

        // Read as a level, a duty under 0.8 would be a pin that is low throughout.
        if (input == PlayedInput.Pwm && threshold is null && column.Key.Contains("duty", StringComparison.Ordinal))
        {
            throw node.Error($"{title} looks like a duty, where the level of the PWM pin is wanted; give duties in 'set' steps, "
                + "or write { column: ..., threshold: ... }");
        }

        var survey = SignalSurvey.Of(Readings());
        if (survey.Count == 0)
        {
            throw node.Error($"{title} holds no values");
        }

        detector = isLogic ? EdgeDetector.For(column, survey, holds, threshold) : null;
        var extreme = range.Holds(survey.Lowest.Value) ? survey.Highest : survey.Lowest;
        if (!isLogic && !range.Holds(extreme.Value))
        {
            throw new InputException($"{capture.Path}:{extreme.Line}: {Spelling.Printable(column.Title)}: "
                + $"{range.Refusal($"{extreme.Value}", extreme.Value)}. If it is in another unit, give its scale");
        }
    }

    public IEnumerable<TimedCommand> Commands(long startNs)
    {
        var moves = detector?.Edges(Readings()).Select(edge => new Move(edge.Ns, edge.High != inverts ? 1 : 0))
            ?? (holds ? Polyline.Steps(Readings()) : Polyline.Ramps(Readings(), Tolerance));
        return moves.Select(move => new TimedCommand(
            VirtualTime.After(startNs, move.Ns),
            new UnitCommand { Set = ChangeTo(move.Value), Ramp = move.SpanNs > 0 ? VirtualTime.ToSeconds(move.SpanNs) : null }));
    }

    private InputChange ChangeTo(double value) => input switch
    {
        PlayedInput.Vcc => new() { Vcc = value },
        PlayedInput.Ambient => new() { Ambient = value },
        PlayedInput.En => new() { En = value == 1 },
        _ => new() { Pwm = new(Duty: value) },
    };

    // A supply trace rings or drifts below ground; the twin knows no reverse voltage.
    private IEnumerable<CaptureReading> Readings() => capture.Read([column], dimension).Select(reading => reading with
    {
        Value = Math.Max((reading.Value * scale) + offset, input == PlayedInput.Vcc ? 0 : double.MinValue),
    });
}
