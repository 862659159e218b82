using Twin.Actors.Chips;

namespace Twin.Host.Dashboard.Shell;

/// <summary>How states and numbers read on a page.</summary>
internal static class Words
{
    public const string Unknown = "–";

    public static string Capital(this string text) =>
        text is [var first, .. var rest] ? char.ToUpperInvariant(first) + rest : text;

    public static string Count(int count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Show(double? value, Dimension dimension) =>
        value is { } known ? Engineering.Format(known, dimension, 3) : Unknown;

    public static string Volts(double? value) => value is { } known ? $"{Math.Round(known, 2) + 0.0:0.00} V" : Unknown;

    public static string Milliamperes(double? value) =>
        value is { } known ? $"{Math.Round(known * 1000, known < 0.1 ? 1 : 0) + 0.0:0.#} mA" : Unknown;

    public static string Percent(double? share) => share switch
    {
        null => Unknown,
        > 0 and < 0.01 => $"{share * 100:0.###} %",
        _ => $"{share * 100:0} %",
    };

    public static string Celsius(double? value) => value is { } known ? $"{known:0} °C" : Unknown;

    public static string Summary(this BoardModel model) =>
        $"{model.Chip.Name}, {model.Board.Topology.Wire()}, {Count(model.Board.Leds.Strings, "string")} of "
        + Count(model.Board.Leds.Series, "LED");

    /// <summary>Whether a demo's stand-in, and not hardware, sends this real unit's telemetry.</summary>
    public static bool IsStandIn(this UnitState state) =>
        state.Source == UnitSource.Real && state.Labels?.ContainsKey("stand_in") == true;

    public static string UnitLink(string? unit) => $"/units/{Uri.EscapeDataString(unit ?? "")}";
}
