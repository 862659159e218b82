namespace Twin.Host.Observability;

/// <summary>The protection and the channel that an event is about. Both are null for an event about neither.</summary>
internal readonly record struct EventSubject(Protection? Protection, int? Channel)
{
    public static EventSubject FromEvent(UnitEvent unitEvent) => unitEvent switch
    {
        Detected detected => new(detected.Protection, detected.Channel),
        Released released => new(released.Protection, released.Channel),
        Latched latched => new(latched.Protection, latched.Channel),
        FailChanged fail => new(fail.Protection, fail.Channel),
        _ => new(null, null),
    };
}
