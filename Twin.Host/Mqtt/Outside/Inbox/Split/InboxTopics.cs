namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>The topics on which a cluster's nodes talk about their sessions. They are no part of the public interface.</summary>
internal static class InboxTopics
{
    /// <summary>Every session hears the <see cref="InboxMark"/>s.</summary>
    public static string Marks(string fleet) => $"{Topics.Root}inbox/{fleet}/marks";

    /// <summary>Asks a partition's session to subscribe for the unit whose id is the payload.</summary>
    public static string Subscribe(string fleet, int partition) => $"{Topics.Root}inbox/{fleet}/subscribe/{partition}";

    /// <summary>The answer, with the same payload.</summary>
    public static string Subscribed(string fleet) => $"{Topics.Root}inbox/{fleet}/subscribed";
}
