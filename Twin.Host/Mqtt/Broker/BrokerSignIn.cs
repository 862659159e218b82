using System.Collections;
using System.Net;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Twin.Host.Access;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Checks the password or the certificate of each CONNECT. It ties the connection to its sign-in, and the session to its user.
/// </summary>
internal sealed partial class BrokerSignIn(
    EmbeddedBus bus, Authenticator authenticator, UserDirectory users, Instruments instruments, ILogger<BrokerSignIn> log)
{
    /// <summary>The key under which a session keeps the user who began it.</summary>
    private static readonly Type UserKey = typeof(User);

    /// <returns>Null when the session's user has since been removed, or given another role or other units.</returns>
    public User? FindUser(IDictionary sessionItems) => sessionItems[UserKey] is User user && users.StillHas(user) ? user : null;

    public async Task CheckConnectAsync(ValidatingConnectionEventArgs connect)
    {
        var client = (ClientConnection)connect.ChannelAdapter;
        var signIn = await authenticator.SignInAsync(
            client.Certificate, connect.UserName, connect.Password, connect.CancellationToken);
        if (signIn is null)
        {
            Refuse(connect, client.Certificate);
            return;
        }

        connect.SessionItems[UserKey] = signIn.User;
        client.SignInWatch = authenticator.Watch(signIn, () => client.End(MqttDisconnectReasonCode.NotAuthorized));
    }

    /// <summary>
    /// Keeps a client from resuming a session whose subscriptions were granted under other rights. Call it once the session's
    /// previous connection has ended.
    /// </summary>
    public async Task EndOutdatedSessionAsync(ValidatingConnectionEventArgs connect)
    {
        if (connect.ReasonCode != MqttConnectReasonCode.Success || users.AllowsAnonymous)
        {
            return;
        }

        var session = await bus.FindSessionAsync(connect.ClientId);
        if (session is not null && FindUser(session.Items) is null)
        {
            await session.DeleteAsync();
        }
    }

    private void Refuse(ValidatingConnectionEventArgs connect, ShownCertificate? certificate)
    {
        var gavePassword = certificate is null && connect.UserName is not null;
        connect.ReasonCode = gavePassword ? MqttConnectReasonCode.BadUserNameOrPassword : MqttConnectReasonCode.NotAuthorized;
        connect.ReasonString = certificate is null ? "wrong user name or password" : authenticator.WhyIsRefused(certificate);
        instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Denied);
        LogRefused(connect.RemoteEndPoint, connect.ReasonString);
    }

    [LoggerMessage(LogLevel.Warning, "Refused an MQTT client at {Address}: {Reason}")]
    private partial void LogRefused(EndPoint address, string reason);
}
