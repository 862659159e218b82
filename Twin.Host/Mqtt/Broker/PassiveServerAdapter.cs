using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Server;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Stands in for MQTTnet's own listener, which binds every interface and buffers a packet of any size. It opens no port:
/// its one use is to get hold of <see cref="ClientHandler"/>.
/// </summary>
internal sealed class PassiveServerAdapter : IMqttServerAdapter
{
    /// <summary>Serves one connection to its end. The broker sets it as it starts.</summary>
    public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger) => Task.CompletedTask;

    public Task StopAsync() => Task.CompletedTask;

    public void Dispose()
    {
    }
}
