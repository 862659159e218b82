using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Host.Serving;

namespace Twin.Tests.Support;

/// <summary>The changes that tests make to a <see cref="TestService"/>'s settings.</summary>
internal static class SettingsChanges
{
    public static ServeSettings WithBroker(this ServeSettings settings, BrokerAddress? broker) =>
        settings with { Mqtt = settings.Mqtt with { OutsideBroker = broker } };

    public static ServeSettings WithBrokerLimits(this ServeSettings settings, BrokerLimits limits) =>
        settings with { Mqtt = settings.Mqtt with { Limits = limits } };

    public static ServeSettings WithHomeAssistant(this ServeSettings settings) =>
        settings with { Mqtt = settings.Mqtt with { HomeAssistant = true } };

    public static ServeSettings WithUsers(this ServeSettings settings, UserDirectory users) =>
        settings with { Access = settings.Access with { Users = users } };

    public static ServeSettings WithTls(this ServeSettings settings, TlsIdentity identity)
    {
        var tls = new ServerTls();
        tls.Use(identity);
        return settings with { Access = settings.Access with { Tls = tls } };
    }
}
