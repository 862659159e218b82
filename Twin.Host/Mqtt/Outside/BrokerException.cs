namespace Twin.Host.Mqtt.Outside;

/// <summary>A broker could not be reached, or refused something. The message reads on from the broker's address.</summary>
internal sealed class BrokerException(string message, bool isPermanent = false, Exception? cause = null)
    : Exception(message, cause)
{
    /// <summary>Whether connecting again will not help, as with a wrong password, certificate or permission.</summary>
    public bool IsPermanent => isPermanent;
}
