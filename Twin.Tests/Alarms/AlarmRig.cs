using Twin.Host.Formats.Alarms;
using Twin.Host.Serving;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Alarms;

/// <summary>What the tests of alarms and webhooks share.</summary>
internal static class AlarmRig
{
    /// <summary>The secret of the Standard Webhooks test vector.</summary>
    public const string Secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";

    public const string HotRule = "alarms: [{ name: hot, when: { signal: ambient, above: 60C } }]";
    public const string Heat = """{ "set": { "ambient": 70 } }""";
    public const string Cool = """{ "set": { "ambient": 25 } }""";

    public static string EveryAlarm { get; } = Topics.Alarm(Topics.Any, Topics.Any);

    /// <summary>Reads a fleet file's alarms, with <see cref="Secret"/> as the only environment variable.</summary>
    public static AlarmSettings ReadSettings(string yaml, string secret = Secret) =>
        AlarmSettings.Read(Document.Parse(yaml, "fleet.yaml"), chips: [], name => name == "HOOK_SECRET" ? secret : null);

    public static ServeSettings WithAlarms(this ServeSettings settings, string yaml) =>
        settings with { Alarms = ReadSettings(yaml) };

    public static ServeSettings WithData(this ServeSettings settings, TempFolder data) =>
        settings with { Storage = settings.Storage with { DataFolder = data.Root } };

    public static async Task CommandAsync(this HttpClient http, string unit, string json) =>
        Assert.Equal(200, (await http.CallAsync($"POST units/{unit}/commands", json)).Status);

    public static async Task<AlarmPage> ListAlarmsAsync(this HttpClient http, string query = "") =>
        (await http.CallAsync($"GET alarms?{query}")).ReadAs<AlarmPage>();

    public static Task WaitForAlarmCountAsync(this HttpClient http, string query, int count) =>
        Eventually.HoldsAsync(async () => (await http.ListAlarmsAsync(query)).Total == count, $"{count} alarms with {query}");

    /// <summary>Each alarm message so far in a few words, as in <c>cluster-1/hot active</c>.</summary>
    public static List<string> DescribeAlarms(this MqttProbe probe) =>
    [
        .. probe.Messages.Select(message =>
        {
            var name = message.Topic[Topics.Alarm("", "").LastIndexOf('/')..];
            return $"{name} {(message.Payload.IsEmpty ? "removed" : Describe(MqttProbe.ReadPayload<UnitAlarm>(message)))}";
        }),
    ];

    private static string Describe(UnitAlarm alarm) =>
        alarm is { Status: AlarmStatus.Active, Acknowledged: not null } ? "acknowledged" : alarm.Status.Wire();
}
