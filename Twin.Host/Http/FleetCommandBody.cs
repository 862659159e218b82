using Twin.Host.Formats.Payloads;

namespace Twin.Host.Http;

/// <summary>
/// Only describes the request body in OpenAPI. <see cref="CommandReader.ReadFleetCommand(ReadOnlySpan{byte})"/> does the parsing.
/// </summary>
internal sealed record FleetCommandBody(
    string? Id = null,
    Selection? Select = null,
    InputChange? Set = null,
    double? Ramp = null,
    Fault? Inject = null,
    double? For = null,
    Clearing? Clear = null,
    Play? Play = null,
    string? Traceparent = null,
    DateTime? Expires = null);
