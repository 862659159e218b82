using System.Text.Json.Serialization;

namespace Twin.Host.Notifications;

/// <summary>Writes alarms as the body of Prometheus Alertmanager's <c>POST /api/v2/alerts</c>.</summary>
internal static class AlertmanagerBody
{
    /// <summary>
    /// Alertmanager resolves an alert that it has not heard of again by its <c>endsAt</c>. This outlasts a restart of ours, which
    /// costs nothing, since a cleared alarm is resolved at once.
    /// </summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    /// <summary>Alertmanager forgets its alerts when it restarts, so the active ones are sent again this often.</summary>
    public static TimeSpan ResendInterval { get; } = TimeSpan.FromSeconds(30);

    /// <summary>A URL with no path, or one that ends in a slash, is Alertmanager's root. Any other is used as it is.</summary>
    public static Uri Locate(Uri url)
    {
        if (!url.AbsolutePath.EndsWith('/'))
        {
            return url;
        }

        return new UriBuilder(url) { Path = $"{url.AbsolutePath}api/v2/alerts" }.Uri;
    }

    public static byte[] Write(IEnumerable<AlarmNews> news, DateTime now)
    {
        List<PostableAlert> alerts = [];
        foreach (var (alarm, formerSeverity) in news)
        {
            // An alert is known by its labels, so one with a new severity is another alert.
            if (formerSeverity is { } former)
            {
                alerts.Add(CreateAlert(alarm with { Severity = former }, endsAt: now > alarm.Raised ? now : alarm.Raised));
            }

            alerts.Add(CreateAlert(alarm, endsAt: alarm.Cleared ?? (now + Lifetime)));
        }

        return TwinJson.ToUtf8(alerts);
    }

    private static PostableAlert CreateAlert(UnitAlarm alarm, DateTime endsAt)
    {
        var labels = new Dictionary<string, string>
        {
            ["alertname"] = alarm.Name,
            ["unit"] = alarm.Unit,
            ["severity"] = alarm.Severity.Wire(),
        };
        foreach (var (name, value) in alarm.Labels)
        {
            labels.Add(ChooseLabelName(name, labels), value);
        }

        var annotations = new Dictionary<string, string> { ["summary"] = alarm.Message };
        if (alarm.AcknowledgedBy is { } user)
        {
            annotations["acknowledged_by"] = user;
        }

        return new PostableAlert(labels, annotations, alarm.Raised, endsAt);
    }

    /// <summary>A label's name must match <c>[a-zA-Z_][a-zA-Z0-9_]*</c>, and names that begin with __ are reserved.</summary>
    private static string ChooseLabelName(string written, Dictionary<string, string> taken)
    {
        var name = string.Concat(written.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));
        while (name.Length == 0 || !char.IsAsciiLetter(name[0]) || taken.ContainsKey(name))
        {
            name = $"label_{name}";
        }

        return name;
    }

    /// <summary>An alert, as Alertmanager's OpenAPI document names it.</summary>
    private sealed record PostableAlert(
        Dictionary<string, string> Labels,
        Dictionary<string, string> Annotations,
        [property: JsonPropertyName("startsAt")] DateTime StartsAt,
        [property: JsonPropertyName("endsAt")] DateTime EndsAt);
}
