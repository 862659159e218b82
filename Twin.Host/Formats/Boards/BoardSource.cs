using System.Text;
using System.Text.Json;
using Twin.Host.Formats.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Boards;

/// <summary>Writes a board as JSON that needs no other file. The same board gives the same text, however it was typed.</summary>
internal static class BoardSource
{
    public static string Write(string name, Board board, ChipSource chip, Mapping? overrides)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            json.WriteString("name", name);
            json.WritePropertyName("chip");
            JsonTree.Write(json, chip.BuiltIn ? new Scalar(chip.Tree.Root.Place, chip.Chip.Name) : chip.Tree.Root);
            if (board.Package is { } package)
            {
                json.WriteString("package", package);
            }

            json.WriteString("topology", board.Topology.Wire());
            Numbers(json, "supply", ("min", board.Supply.Min), ("nominal", board.Supply.Nominal), ("max", board.Supply.Max));
            Numbers(json, "ambient", ("min", board.Ambient.Min), ("nominal", board.Ambient.Nominal), ("max", board.Ambient.Max));
            var leds = board.Leds;
            Numbers(
                json, "leds", ("series", leds.Series), ("strings", leds.Strings), ("vf", leds.Vf),
                ("vf_tolerance", leds.VfTolerance), ("tempco", leds.Tempco));
            Straps(json, board);
            Parts(json, board);
            Numbers(json, "thermal", ("theta_ja", board.Thermal.ThetaJa), ("tau", board.Thermal.Tau));
            Numbers(json, "design", ("efficiency", board.Design.Efficiency), ("min_duty", board.Design.MinDuty));
            if (overrides is { Entries: [_, ..] })
            {
                json.WritePropertyName("overrides");
                JsonTree.Write(json, overrides);
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    private static void Straps(Utf8JsonWriter json, Board board)
    {
        json.WriteStartObject("straps");
        foreach (var (strap, high) in board.StrapsHigh.OrderBy(strap => strap.Key))
        {
            json.WriteString(strap.Wire(), high ? "high" : "low");
        }

        json.WriteEndObject();
    }

    private static void Parts(Utf8JsonWriter json, Board board)
    {
        json.WriteStartObject("parts");
        foreach (var (part, value) in board.Parts.OrderBy(part => part.Key))
        {
            if (part == Part.RCl && !board.RClByChannel.IsEmpty)
            {
                json.WriteStartArray(part.Wire());
                board.RClByChannel.ToList().ForEach(json.WriteNumberValue);
                json.WriteEndArray();
            }
            else
            {
                json.WriteNumber(part.Wire(), value);
            }
        }

        json.WriteEndObject();
    }

    private static void Numbers(Utf8JsonWriter json, string name, params ReadOnlySpan<(string Key, double? Value)> numbers)
    {
        json.WriteStartObject(name);
        foreach (var (key, value) in numbers)
        {
            if (value is { } number)
            {
                json.WriteNumber(key, number);
            }
        }

        json.WriteEndObject();
    }
}
