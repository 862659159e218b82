using Twin.Actors.Fleets;
using Twin.Host.Mqtt.Outside.Inbox.Split;
using Twin.Host.Observability;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>The services that the inbox's parts share.</summary>
internal sealed record InboxContext(
    BrokerAddress Address,
    InboxLink Bus,
    SqlInbox Store,
    InboxSplit Split,
    LeaseWatch Leases,
    Instruments Instruments,
    ErrorReporter Errors,
    TimeProvider Clock,
    ILogger<InboxService> Log);
