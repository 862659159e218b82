namespace Twin.Host.Dashboard.Shell;

/// <summary>Values for HTML attributes that depend on a condition. Blazor leaves out an attribute whose value is null.</summary>
internal static class Markup
{
    /// <summary>For <c>aria-current</c> and <c>aria-invalid</c>, which are either "true" or absent.</summary>
    public static string? TrueIf(bool condition) => condition ? "true" : null;

    public static string? ClassIf(bool condition, string cssClass) => condition ? cssClass : null;
}
