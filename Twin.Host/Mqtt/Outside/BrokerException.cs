namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// A broker could not be reached, or refused something. The message is worded to follow the broker's address: <c>host:1883: it
/// does not answer</c>.
/// </summary>
internal sealed class BrokerException(string message, bool isPermanent = false, Exception? cause = null)
    : Exception(message, cause)
{
    /// <summary>Whether connecting again will not help, as with a wrong password, certificate or permission.</summary>
    public bool IsPermanent => isPermanent;

    /// <summary>Whether the broker has said that it does not speak this version of MQTT.</summary>
    public bool WantsOlderVersion { get; init; }
}
