using Microsoft.AspNetCore.Components;

namespace Twin.Host.Dashboard.Fleet;

/// <summary>Builds the fleet page's URLs, which hold its filters.</summary>
internal static class FilterLinks
{
    /// <summary>
    /// The current URL with one filter set, or removed if the value is null or empty. The table goes back to its first page.
    /// </summary>
    public static string UrlWithFilter(this NavigationManager navigation, string key, string? value)
    {
        var changes = new Dictionary<string, object?>
        {
            [key] = string.IsNullOrEmpty(value) ? null : value,
            ["page"] = null,
        };
        return navigation.GetUriWithQueryParameters(changes);
    }
}
