namespace Twin.Contracts;

/// <summary>The MQTT topics. Pass <see cref="Any"/> for a level to make a subscription filter.</summary>
public static class Topics
{
    public const string Root = "backlight/v1/";
    public const string Any = "+";
    public const string FleetCommands = Root + "fleet/commands";
    public const string FleetReplies = Root + "fleet/replies";
    public const string FleetSummary = Root + "fleet/summary";

    public static string State(string unit) => $"{Root}units/{unit}/state";

    public static string Events(string unit, string type) => $"{Root}units/{unit}/events/{type}";

    public static string Commands(string unit) => $"{Root}units/{unit}/commands";

    public static string Replies(string unit) => $"{Root}units/{unit}/replies";

    public static string Telemetry(string unit) => $"{Root}units/{unit}/telemetry";

    public static string Alarm(string unit, string name) => $"{Root}alarms/{unit}/{name}";

    public static string NodeStatus(string node) => $"{Root}nodes/{node}/status";
}
