namespace Twin.Host.ReadModel;

/// <summary>How often each protection asserted a FAIL pin in the minute that begins at <paramref name="Start"/>.</summary>
internal sealed record FaultMinute(DateTime Start, ImmutableDictionary<Protection, long> Counts);
