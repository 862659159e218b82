namespace Twin.Host.ReadModel;

/// <summary>The display name of a health, for alarms and pages.</summary>
internal static class HealthTitle
{
    public static string Title(this Health health) => health == Health.Ok ? "OK" : health.ToString();
}
