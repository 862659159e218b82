using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Host.Formats.Alarms;

/// <summary>Finds a signal of a state by its name in a rule. A new signal is one line of <see cref="UnitSignals"/>.</summary>
internal static class AlarmSignals
{
    private const string EveryChannel = "*";

    private static readonly AlarmSignal[] InputSignals =
    [
        Quantity("ambient", Celsius, state => state.Inputs.Ambient),
        Quantity("pwm.duty", Ratio, state => state.Inputs.Pwm.Duty),
        Quantity("pwm.frequency", Hertz, state => state.Inputs.Pwm.Frequency),
        Quantity("sync", Hertz, state => state.Inputs.Sync),
        Quantity("vdac", Volts, state => state.Inputs.Vdac),
        Quantity("vref", Volts, state => state.Inputs.Vref),
        Flag("en", state => state.Inputs.En),
    ];

    private static readonly AlarmSignal[] UnitSignals =
    [
        Quantity("vcc", Volts, state => state.Vcc),
        Quantity("vout", Volts, state => state.Vout),
        Quantity("tj", Celsius, state => state.Tj),
        Quantity("fosc", Hertz, state => state.Fosc),
        Quantity("brightness", Ratio, state => state.Brightness),
        Quantity("led_current", Amperes, state => state.LedCurrent ?? AddUpChannels(state)),
        Quantity("supply_current", Amperes, state => state.SupplyCurrent),
        Flag("fail1", state => state.Fail1),
        Flag("fail2", state => state.Fail2),
        Word("mode", state => state.Mode),
        Word<Health>("health", state => state.Health),
        .. InputSignals,
    ];

    /// <summary>The paths by which a state's JSON has the inputs.</summary>
    private static readonly AlarmSignal[] InputPaths =
    [
        Quantity("inputs.vcc", Volts, state => state.Inputs.Vcc),
        .. InputSignals.Select(signal => signal with { Name = $"inputs.{signal.Name}" }),
    ];

    /// <param name="channelCount">The most channels that any known chip has.</param>
    public static AlarmSignal Read(DocumentNode node, int channelCount)
    {
        var name = node.ReadText().Trim();
        var channels = Enumerable.Range(1, channelCount).SelectMany(number => ListChannelSignals(number));
        AlarmSignal[] ownSignals = [.. UnitSignals, .. ListChannelSignals(number: null), .. channels, .. InputPaths];
        var signals = ownSignals.Concat(ownSignals.Select(OfTwin));
        if (signals.FirstOrDefault(signal => Spelling.AreSame(signal.Name, name)) is { } found)
        {
            return found;
        }

        if (name.StartsWith("channels", StringComparison.OrdinalIgnoreCase))
        {
            throw node.Error(
                $"{Spelling.Quote(name)} is not known; write channels.N.current, channels.N.vpin or channels.N.status, "
                + $"where N is 1 to {channelCount}, or {EveryChannel} for any channel");
        }

        var hint = Spelling.Hint(name, UnitSignals.Select(signal => signal.Name));
        throw node.Error($"{Spelling.Quote(name)} is not known; {hint}");
    }

    private static AlarmSignal Quantity(string name, Dimension dimension, Func<UnitState, double?> read) =>
        new(name, dimension, state => read(state) is { } value ? [new AlarmReading(name, value)] : []);

    private static AlarmSignal Flag(string name, Func<UnitState, bool?> read) =>
        Quantity(name, Number, state => read(state) is { } flag ? Convert.ToInt32(flag) : null) with
        {
            Words = AlarmSignal.FlagWords,
        };

    private static AlarmSignal Word<T>(string name, Func<UnitState, T?> read)
        where T : struct, Enum => Quantity(name, Number, state => IndexOf(read(state))) with { Words = [.. WireName.All<T>()] };

    private static double? IndexOf<T>(T? member)
        where T : struct, Enum => member is { } known ? Array.IndexOf(Enum.GetValues<T>(), known) : null;

    /// <param name="number">Null stands for every channel.</param>
    private static AlarmSignal[] ListChannelSignals(int? number) =>
    [
        OfChannel(number, "current", Amperes, channel => channel.Current),
        OfChannel(number, "vpin", Volts, channel => channel.Vpin),
        OfChannel(number, "status", Number, channel => IndexOf(channel.Status)) with
        {
            Words = [.. WireName.All<ChannelStatus>()],
        },
    ];

    private static AlarmSignal OfChannel(int? number, string key, Dimension dimension, Func<ChannelState, double?> read)
    {
        return new AlarmSignal($"channels.{number?.ToString() ?? EveryChannel}.{key}", dimension, ReadChannels);

        IEnumerable<AlarmReading> ReadChannels(UnitState state)
        {
            foreach (var channel in state.Channels)
            {
                // An unused channel draws nothing, and would break every lower limit.
                var isWatched = number is null ? channel.Status != ChannelStatus.Unused : channel.Channel == number;
                if (isWatched && read(channel) is { } value)
                {
                    yield return new AlarmReading($"channels.{channel.Channel}.{key}", value);
                }
            }
        }
    }

    /// <summary>The same signal of a real unit's twin.</summary>
    private static AlarmSignal OfTwin(AlarmSignal signal)
    {
        return signal with { Name = $"expected.{signal.Name}", Read = ReadTwin };

        IEnumerable<AlarmReading> ReadTwin(UnitState state)
        {
            var readings = state.Expected is { } twin ? signal.Read(twin) : [];
            return readings.Select(reading => reading with { Name = $"expected.{reading.Name}" });
        }
    }

    /// <summary>Null unless the current of every channel in use is known.</summary>
    private static double? AddUpChannels(UnitState state)
    {
        var used = state.Channels.Where(channel => channel.Status != ChannelStatus.Unused).ToList();
        var areAllKnown = used.Count > 0 && used.TrueForAll(channel => channel.Current is not null);
        return areAllKnown ? used.Sum(channel => channel.Current) : null;
    }
}
