namespace Twin.Host.Dashboard.Shell;

/// <summary>The CSS class for each health. It sets an element's colour, and also the shape of a badge.</summary>
internal static class HealthClass
{
    public const string None = "";
    public const string Ok = "ok";
    public const string Degraded = "degraded";
    public const string Failed = "failed";
}
