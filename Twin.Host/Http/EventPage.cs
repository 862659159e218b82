namespace Twin.Host.Http;

/// <summary>One page of a unit's stored events, oldest first.</summary>
/// <param name="More">Whether there are later events. To get them, pass this page's last <c>seq</c> as <c>after</c>.</param>
internal sealed record EventPage(IReadOnlyList<UnitEvent> Events, bool More);
