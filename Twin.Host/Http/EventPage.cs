namespace Twin.Host.Http;

/// <summary>A run of a unit's stored events, oldest first.</summary>
/// <param name="More">There are later events: ask again after the last <c>seq</c> here.</param>
internal sealed record EventPage(IReadOnlyList<UnitEvent> Events, bool More);
