using System.Net;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Formats.Alarms;
using Twin.Host.Formats.Mappings;
using Twin.Host.History;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Storage;

namespace Twin.Host.Serving;

/// <summary>The options of each feature of <c>twin serve</c>, from its flags and the files that they name.</summary>
internal sealed record ServeSettings
{
    public FleetOptions Fleet { get; init; } = new();

    /// <summary>The fleet file's groups whose devices send messages of their own, or are discovered.</summary>
    public ImmutableArray<DeviceGroup> DeviceGroups { get; init; } = [];

    public AlarmSettings Alarms { get; init; } = new();

    public StorageOptions Storage { get; init; } = new();

    public HistoryOptions History { get; init; } = new();

    public MqttOptions Mqtt { get; init; } = new();

    public HttpOptions Http { get; init; } = new();

    public AccessOptions Access { get; init; } = new();

    /// <summary>True when no fleet file was given, so that <see cref="Fleet"/> is the demo fleet.</summary>
    public bool IsDemo { get; init; }

    /// <summary>An address on which the service listens beyond loopback, if there is one.</summary>
    public IPEndPoint? ExposedAddress
    {
        get
        {
            if (!IPAddress.IsLoopback(Http.Address.Address))
            {
                return Http.Address;
            }

            var embedsBroker = Mqtt.OutsideBroker is null;
            return embedsBroker && !IPAddress.IsLoopback(Mqtt.Address.Address) ? Mqtt.Address : null;
        }
    }

    /// <summary>Binds the ports that these settings name.</summary>
    public ListeningSockets OpenListeners() =>
        new(Http.Address, Mqtt.Address, Mqtt.OutsideBroker?.Url, tls: Access.Tls is not null);
}
