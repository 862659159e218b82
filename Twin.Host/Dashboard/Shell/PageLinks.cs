namespace Twin.Host.Dashboard.Shell;

/// <summary>The URLs of a unit's pages.</summary>
internal static class PageLinks
{
    public static string ToUnit(string? unit) => $"/units/{Uri.EscapeDataString(unit ?? "")}";

    public static string ToUnitBoard(string unit) => $"{ToUnit(unit)}/board";
}
