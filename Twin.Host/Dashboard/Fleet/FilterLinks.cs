using Microsoft.AspNetCore.Components;

namespace Twin.Host.Dashboard.Fleet;

internal static class FilterLinks
{
    /// <summary>This page with one filter set or, given nothing, taken away. The table goes back to its first page.</summary>
    public static string Filtered(this NavigationManager navigation, string key, string? value) =>
        navigation.GetUriWithQueryParameters(
            new Dictionary<string, object?> { [key] = value is "" ? null : value, ["page"] = null });
}
