using System.Net;
using Akka.Actor.Setup;
using Microsoft.Extensions.Logging;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>What <see cref="TlsTransport"/> needs. Akka creates a transport itself, and gives it only the actor system.</summary>
internal sealed class TlsTransportSetup(
    DnsEndPoint publicAddress, IPAddress listenOn, IClusterCertificates certificates, ILogger log) : Setup
{
    /// <summary>The address by which the other nodes know this one.</summary>
    public DnsEndPoint PublicAddress => publicAddress;

    public IPAddress ListenOn => listenOn;

    public IClusterCertificates Certificates => certificates;

    public ILogger Log => log;
}
