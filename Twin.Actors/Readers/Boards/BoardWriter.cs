using System.Globalization;
using System.Text;
using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Parsing.Documents;
using Twin.Actors.Readers.Chips;

namespace Twin.Actors.Readers.Boards;

/// <summary>
/// Writes a board as JSON that needs no other file, which is how units are stored. The same board gives the same text,
/// however it was typed.
/// </summary>
internal static class BoardWriter
{
    public static string Write(BoardModel model, ChipSource chip, Mapping? overrides)
    {
        var board = model.Board;
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            json.WriteString("name", model.Name);
            WriteChip(json, chip);
            if (board.Package is { } package)
            {
                json.WriteString("package", package);
            }

            json.WriteString("topology", board.Topology.Wire());
            WriteEnvelope(json, "supply", board.Supply);
            WriteEnvelope(json, "ambient", board.Ambient);
            WriteLeds(json, model);
            WriteStraps(json, board);
            WriteParts(json, board);
            if (board.FailPullUp != FailPullUp.Vreg)
            {
                json.WriteString("fail_pull_up", board.FailPullUp.Wire());
            }

            WriteNumbers(json, "thermal", ("theta_ja", board.Thermal.ThetaJa), ("tau", board.Thermal.Tau));
            WriteNumbers(json, "design", ("efficiency", board.Design.Efficiency), ("min_duty", board.Design.MinDuty));
            if (overrides is { Entries.IsEmpty: false })
            {
                json.WritePropertyName("overrides");
                JsonTree.Write(json, overrides);
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    /// <summary>A built-in chip goes by its name; a user's own is written out in full.</summary>
    private static void WriteChip(Utf8JsonWriter json, ChipSource source)
    {
        json.WritePropertyName("chip");
        if (source.IsBuiltIn)
        {
            json.WriteStringValue(source.Chip.Name);
        }
        else
        {
            JsonTree.Write(json, source.Tree.Root);
        }
    }

    private static void WriteEnvelope(Utf8JsonWriter json, string name, Envelope envelope) =>
        WriteNumbers(json, name, ("min", envelope.Min), ("nominal", envelope.Nominal), ("max", envelope.Max));

    private static void WriteLeds(Utf8JsonWriter json, BoardModel model)
    {
        var leds = model.Board.Leds;
        json.WriteStartObject("leds");
        json.WriteNumber("series", leds.Series);
        json.WriteNumber("strings", leds.Strings);
        WriteNumber(json, "vf", leds.Vf);
        WriteNumber(json, "vf_tolerance", leds.VfTolerance);
        WriteNumber(json, "tempco", leds.Tempco);

        // A mirror's checkpoint holds a hash of this text, so a board that uses none of these keeps the text it had.
        if (model.LedTheta > 0)
        {
            json.WriteNumber("theta", model.LedTheta);
        }

        if (model.LedLife is { } life)
        {
            WriteLife(json, life);
        }

        switch (model.LedCurve)
        {
            case DiodeCurve diode:
                json.WriteString("curve", SpiceModelReader.Write(diode));
                break;
            case PointCurve points:
                WritePoints(json, points);
                break;
        }

        json.WriteEndObject();
    }

    private static void WriteLife(Utf8JsonWriter json, LedLife life)
    {
        json.WriteStartArray("life");
        foreach (var row in life.Rows)
        {
            json.WriteStartObject();
            json.WriteNumber("at", row.Celsius);
            json.WriteNumber("alpha", row.AlphaPerHour);
            json.WriteNumber("b", row.B);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WritePoints(Utf8JsonWriter json, PointCurve curve)
    {
        json.WriteStartArray("curve");
        foreach (var point in curve.Points)
        {
            json.WriteStartArray();
            json.WriteNumberValue(point.Amperes);
            json.WriteNumberValue(point.Volts);
            json.WriteEndArray();
        }

        json.WriteEndArray();
    }

    private static void WriteStraps(Utf8JsonWriter json, Board board)
    {
        json.WriteStartObject("straps");
        foreach (var (strap, isHigh) in board.StrapsHigh.OrderBy(strap => strap.Key))
        {
            json.WriteString(strap.Wire(), isHigh ? "high" : "low");
        }

        json.WriteEndObject();
    }

    private static void WriteParts(Utf8JsonWriter json, Board board)
    {
        json.WriteStartObject("parts");
        foreach (var (part, value) in board.Parts.OrderBy(part => part.Key))
        {
            if (part == Part.RCl && !board.RClByChannel.IsEmpty)
            {
                json.WriteStartArray(part.Wire());
                foreach (var ohms in board.RClByChannel)
                {
                    json.WriteNumberValue(ohms);
                }

                json.WriteEndArray();
            }
            else
            {
                WriteNumber(json, part.Wire(), value);
            }
        }

        json.WriteEndObject();
    }

    /// <summary>Writes an object of numbers, without those that are null.</summary>
    private static void WriteNumbers(Utf8JsonWriter json, string name, params ReadOnlySpan<(string Key, double? Value)> numbers)
    {
        json.WriteStartObject(name);
        foreach (var (key, value) in numbers)
        {
            if (value is { } number)
            {
                WriteNumber(json, key, number);
            }
        }

        json.WriteEndObject();
    }

    /// <summary>A board that was built in code may hold NaN or infinity. As text, the reader refuses it by its key.</summary>
    private static void WriteNumber(Utf8JsonWriter json, string name, double number)
    {
        if (double.IsFinite(number))
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteString(name, number.ToString(CultureInfo.InvariantCulture));
        }
    }
}
