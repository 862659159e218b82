namespace Twin.Tests.Observability;

/// <summary>A span as a collector received it, with ids in hexadecimal and every attribute as text.</summary>
internal sealed record ExportedSpan(
    string TraceId, string Id, string ParentId, string Name, double Seconds, Dictionary<string, string> Attributes);
