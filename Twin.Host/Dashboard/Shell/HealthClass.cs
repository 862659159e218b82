namespace Twin.Host.Dashboard.Shell;

/// <summary>The CSS classes that give an element the colour of a health, and a badge its shape too.</summary>
internal static class HealthClass
{
    public const string None = "";
    public const string Ok = "ok";
    public const string Degraded = "degraded";
    public const string Failed = "failed";
}
