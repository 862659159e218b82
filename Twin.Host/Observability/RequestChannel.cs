namespace Twin.Host.Observability;

/// <summary>How a request reached the service. The names are the values of the <c>via</c> label.</summary>
internal enum RequestChannel
{
    Mqtt,
    Http,
    Dashboard,
}
