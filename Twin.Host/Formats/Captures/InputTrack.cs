using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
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
internal sealed class InputTrack
{
    /// <summary>How far a ramp may pass from a sample, in volts or °C: far under what any chip's comparator can tell.</summary>
    private const double RampTolerance = 1e-4;

    private static readonly QuantityRange Scales = new(Dimension.Number, -1e12, 1e12);

    private readonly Capture capture;
    private readonly PlayedInput input;
    private readonly TableColumn column;
    private readonly double scale;
    private readonly double offset;
    private readonly bool holdsValues;
    private readonly bool isInverted;

    /// <summary>What the column must measure; null takes any unit.</summary>
    private readonly Dimension? requiredDimension;

    /// <summary>Null for an analog input.</summary>
    private readonly EdgeDetector? edgeDetector;

    /// <param name="node">The column, or <c>{ column, ... }</c> with how to read it.</param>
    public InputTrack(Capture capture, PlayedInput input, DocumentNode node)
    {
        this.capture = capture;
        this.input = input;
        var options = ReadOptions(node);
        column = Capture.ChooseColumn(options?.Require("column") ?? node, capture.Signals, capture.Path);
        scale = options?["scale"]?.ReadQuantity(Scales) ?? 1;
        offset = options?["offset"]?.ReadQuantity(Range.Dimension) ?? 0;
        holdsValues = options?["hold"]?.ReadFlag() ?? capture.HoldsValues;
        isInverted = options?["invert"]?.ReadFlag() ?? false;
        var threshold = options?["threshold"]?.ReadQuantity(Dimension.Volts);

        // A scale or a threshold says how to read the column, whatever it measures.
        if (options?["scale"] is null && threshold is null)
        {
            requiredDimension = Range.Dimension;
            CheckHeader(node);
        }

        var survey = SignalSurvey.FromReadings(ReadSamples());
        if (survey.Count == 0)
        {
            throw node.Error($"{ColumnTitle} holds no values");
        }

        if (IsLogic)
        {
            edgeDetector = EdgeDetector.ForTrace(column, survey, holdsValues, threshold);
        }
        else
        {
            CheckInRange(survey.Lowest);
            CheckInRange(survey.Highest);
        }
    }

    private bool IsLogic => input is PlayedInput.En or PlayedInput.Pwm;

    private QuantityRange Range => input == PlayedInput.Ambient ? QuantityRange.Celsius : QuantityRange.Volts;

    private string ColumnTitle => $"{capture.Path}: {Spelling.Quote(column.Title)}";

    /// <summary>Streams the commands that play the column, with its first sample at a moment of the run.</summary>
    public IEnumerable<TimedCommand> ReadCommands(long startNs) => ReadSegments().Select(segment => ToCommand(segment, startNs));

    private Mapping? ReadOptions(DocumentNode node)
    {
        if (node is Scalar)
        {
            return null;
        }

        return IsLogic
            ? node.AsMappingWithKeys("column", "threshold", "invert", "hold")
            : node.AsMappingWithKeys("column", "scale", "offset", "hold");
    }

    /// <summary>Refuses a column whose header shows that it is likely the wrong one.</summary>
    private void CheckHeader(DocumentNode node)
    {
        if (column.Unit is { } unit && unit.Dimension != Range.Dimension)
        {
            var remedy = IsLogic ? "threshold" : "scale";
            throw node.Error(
                $"{ColumnTitle} is in {unit.Text}, where {Range.Dimension.GetSymbol()} is wanted; if it is the right column, "
                + $"write {{ column: ..., {remedy}: ... }}. The file has {Capture.ListColumns(capture.Signals)}");
        }

        // Read as a level, a duty under 0.8 would be a pin that is low throughout.
        if (input == PlayedInput.Pwm && column.Key.Contains("duty", StringComparison.Ordinal))
        {
            throw node.Error(
                $"{ColumnTitle} looks like a duty, where the level of the PWM pin is wanted; give duties in 'set' steps, "
                + "or write { column: ..., threshold: ... }");
        }
    }

    private void CheckInRange(CaptureReading reading)
    {
        if (!Range.Contains(reading.Value))
        {
            var place = $"{capture.Path}:{reading.Line}: {Spelling.Printable(column.Title)}";
            var cause = Range.DescribeRefusal($"{reading.Value}", reading.Value);
            throw new InputException($"{place}: {cause}. If it is in another unit, give its scale");
        }
    }

    private IEnumerable<CaptureReading> ReadSamples()
    {
        // A supply trace rings or drifts below ground; the twin knows no reverse voltage.
        var floor = input == PlayedInput.Vcc ? 0 : double.MinValue;
        return capture.Read([column], requiredDimension)
            .Select(reading => reading with { Value = Math.Max((reading.Value * scale) + offset, floor) });
    }

    private IEnumerable<PolylineSegment> ReadSegments()
    {
        if (edgeDetector is not null)
        {
            return edgeDetector.FindEdges(ReadSamples()).Select(ToStep);
        }

        return holdsValues ? Polyline.ToSteps(ReadSamples()) : Polyline.ToRamps(ReadSamples(), RampTolerance);
    }

    private PolylineSegment ToStep(LogicEdge edge)
    {
        var isPinHigh = edge.IsHigh != isInverted;
        return new PolylineSegment(edge.Ns, isPinHigh ? 1 : 0);
    }

    private TimedCommand ToCommand(PolylineSegment segment, long startNs)
    {
        var change = input switch
        {
            PlayedInput.Vcc => new InputChange { Vcc = segment.Value },
            PlayedInput.Ambient => new InputChange { Ambient = segment.Value },
            PlayedInput.En => new InputChange { En = segment.Value == 1 },

            // The PWM pin's level is played as a duty of 0 or 1.
            _ => new InputChange { Pwm = new PwmChange(Duty: segment.Value) },
        };
        double? rampSeconds = segment.SpanNs > 0 ? VirtualTime.ToSeconds(segment.SpanNs) : null;
        return new TimedCommand(VirtualTime.After(startNs, segment.Ns), new UnitCommand { Set = change, Ramp = rampSeconds });
    }
}
