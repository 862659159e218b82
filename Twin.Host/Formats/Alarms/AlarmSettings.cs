using Twin.Actors.Chips;

namespace Twin.Host.Formats.Alarms;

/// <summary>What a fleet file says under <c>alarms</c> and <c>notify</c>.</summary>
internal sealed record AlarmSettings
{
    public ImmutableArray<AlarmRule> Rules { get; init; } = [];

    public ImmutableArray<Receiver> Receivers { get; init; } = [];

    /// <param name="chips">The chips of the fleet's groups. A rule may name these and the built-in ones.</param>
    /// <param name="readVariable">Looks up an environment variable. With null, secrets are left unread.</param>
    public static AlarmSettings Read(DocumentNode fleetFile, IEnumerable<Chip> chips, Func<string, string?>? readVariable)
    {
        var fleet = fleetFile.AsMapping();
        return new AlarmSettings
        {
            Rules = fleet["alarms"] is { } rules ? AlarmRuleReader.ReadAll(rules, chips) : [],
            Receivers = fleet["notify"] is { } receivers ? ReceiverReader.ReadAll(receivers, readVariable) : [],
        };
    }
}
