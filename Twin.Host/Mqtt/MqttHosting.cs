using Twin.Host.Serving;

namespace Twin.Host.Mqtt;

internal static class MqttHosting
{
    /// <summary>Adds the <see cref="IMessageBus"/>, and the fleet's outlet on it.</summary>
    public static void AddBus(this WebApplicationBuilder builder, ServeSettings settings)
    {
    }
}
