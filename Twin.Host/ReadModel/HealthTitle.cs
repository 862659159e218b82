namespace Twin.Host.ReadModel;

/// <summary>How a health reads in an alarm or on a page.</summary>
internal static class HealthTitle
{
    public static string Title(this Health health) => health == Health.Ok ? "OK" : health.ToString();
}
