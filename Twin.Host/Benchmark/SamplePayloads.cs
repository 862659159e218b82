using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;

namespace Twin.Host.Benchmark;

/// <summary>
/// The samples of a real unit in one state, with noise on every measurement. A stock of them is written once, and only the time
/// is filled in as each is sent.
/// </summary>
internal sealed class SamplePayloads
{
    /// <summary>The noise is uniform within this share of the value, either way.</summary>
    private const double NoiseShare = 0.01;

    private const int SampleDecimals = 5;

    /// <summary>A prime, so that a unit does not get the same sample in every round.</summary>
    private const int StockSize = 1021;

    /// <summary>One second, by which the board has long finished a soft start, or latched.</summary>
    private const long SettleNs = 1_000_000_000;

    /// <summary>It has all seven decimals, so any other time fits in its place.</summary>
    private static readonly DateTime PlaceholderTime = DateTime.UnixEpoch.AddTicks(1);

    private readonly Random random = new(Seed: 1);
    private readonly byte[][] stock;
    private int next;

    private SamplePayloads(UnitState state, bool isMapped)
    {
        byte[] Write(TelemetrySample sample) =>
            isMapped ? TwinJson.ToUtf8(VendorMessage.FromSample(sample)) : TwinJson.ToUtf8(sample);

        stock = [.. Enumerable.Range(0, StockSize).Select(_ => Write(CreateSample(state)))];
    }

    /// <summary>Simulates one unit in this process, to learn what it reports when healthy and with an open string.</summary>
    public static async Task<(SamplePayloads Healthy, SamplePayloads Faulty)> CreateAsync(
        bool isMapped, CancellationToken cancellation)
    {
        var model = BoardFile.Load(BenchFleet.CommonBoard);
        await using var engine = UnitEngine.Start();
        using var unit = engine.Begin(Device.CreateTypical(model), model.DefaultInputs with { Pwm = BenchFleet.CommonPwm });
        var healthy = await unit.AdvanceAsync(new Advance(SettleNs), cancellation);
        var openString = new Advance(2 * SettleNs) { Commands = [new TimedCommand(SettleNs, BenchFleet.OpenString)] };
        var faulty = await unit.AdvanceAsync(openString, cancellation);
        return (new SamplePayloads(healthy.State, isMapped), new SamplePayloads(faulty.State, isMapped));
    }

    /// <summary>The payload is lent until the next call.</summary>
    public byte[] Take(DateTime time)
    {
        var key = "\"time\":\""u8;
        var payload = stock[next];
        next = (next + 1) % StockSize;
        time.TryFormat(payload.AsSpan(payload.AsSpan().IndexOf(key) + key.Length), out _, "O");
        return payload;
    }

    private TelemetrySample CreateSample(UnitState state) => new()
    {
        Time = PlaceholderTime,
        Vcc = AddNoise(state.Vcc),
        En = true,
        Pwm = new PwmChange(BenchFleet.CommonPwm.Frequency, BenchFleet.CommonPwm.Duty),
        Ambient = AddNoise(state.Inputs.Ambient),
        Fail1 = state.Fail1,
        Fail2 = state.Fail2,
        Vout = AddNoise(state.Vout),
        Channels = [.. state.Channels.Select(CreateChannelSample)],
    };

    private ChannelSample CreateChannelSample(ChannelState channel) =>
        new(channel.Channel, AddNoise(channel.Current), AddNoise(channel.Vpin));

    private double? AddNoise(double? value)
    {
        if (value is not { } exact)
        {
            return null;
        }

        var relativeError = NoiseShare * ((2 * random.NextDouble()) - 1);
        return Math.Round(exact * (1 + relativeError), SampleDecimals);
    }
}
