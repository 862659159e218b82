using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Readers.Commands;

namespace Twin.Host.Formats.Payloads;

/// <summary>Reads a real unit's message in the service's own form, and says what an instrument can read.</summary>
internal static class TelemetryReader
{
    public const int MaxPayloadBytes = 16 * 1024;

    /// <summary>The limit of an array of samples.</summary>
    public const int MaxBatchBytes = 128 * 1024;

    // The years 1938 and 5000, in seconds since 1970.
    private const decimal EarliestSecond = -1e9m;
    private const decimal LatestSecond = 95_617_584_000;

    /// <summary>An ADC's offset can make it read a little under zero.</summary>
    public static QuantityRange MeasuredVolts { get; } = QuantityRange.Volts with { Min = -10 };

    public static QuantityRange MeasuredAmperes { get; } = new(Dimension.Amperes, -0.1, 10);

    /// <summary>The current of all the strings together, or of the supply.</summary>
    public static QuantityRange MeasuredTotalAmperes { get; } = MeasuredAmperes with { Max = 30 };

    /// <summary>A measured duty can read a little past either end.</summary>
    public static QuantityRange MeasuredDuty { get; } = QuantityRange.Share with { Min = -0.05, Max = 1.05 };

    public static QuantityRange MeasuredFrequency { get; } = InputReader.PwmFrequency with { Min = 0 };

    /// <summary>Reads one sample, or an array of them.</summary>
    /// <exception cref="InputException">The payload holds no sample.</exception>
    public static TelemetryReport Read(ReadOnlySpan<byte> utf8)
    {
        if (FindSizeProblem(utf8) is { } tooLarge)
        {
            throw new InputException(tooLarge);
        }

        var json = LenientJson.Repair(utf8);
        return PlainSampleReader.TryRead(json) ?? ReadTree(Document.FromJson(json));
    }

    /// <summary>Reads any message, however it is spelt, and names what is wrong with it.</summary>
    /// <exception cref="InputException">It holds no sample.</exception>
    public static TelemetryReport ReadTree(DocumentNode root)
    {
        var builder = new SampleBuilder();
        if (root is Sequence batch)
        {
            return ReadBatch(batch, builder);
        }

        ReadSample(root, builder);
        return builder.Build();
    }

    /// <summary>Why a message is too large to read; null if it is not.</summary>
    public static string? FindSizeProblem(ReadOnlySpan<byte> utf8)
    {
        var isBatch = Document.SkipByteOrderMark(utf8).TrimStart(" \t\r\n"u8).StartsWith("["u8);
        var limit = isBatch ? MaxBatchBytes : MaxPayloadBytes;
        var what = isBatch ? "the array of samples" : "the sample";
        return utf8.Length > limit ? $"{what} is larger than the limit of {limit / 1024} KiB ({limit} bytes)" : null;
    }

    /// <summary>What an instrument can read of a signal.</summary>
    public static QuantityRange GetMeasuredRange(Dimension dimension) => dimension switch
    {
        Dimension.Volts => MeasuredVolts,
        Dimension.Amperes => MeasuredAmperes,
        _ => new QuantityRange(dimension, double.MinValue, double.MaxValue),
    };

    /// <summary>Turns a measured frequency and duty into ones that a unit can be set to.</summary>
    public static PwmChange ToPwmChange(double? frequency, double? duty)
    {
        // A counter reads 0 Hz on a pin that is steady, which says nothing of the frequency.
        var knownFrequency = frequency >= InputReader.PwmFrequency.Min ? frequency : null;
        double? clampedDuty = duty is { } share ? Math.Clamp(share, 0, 1) : null;
        return new PwmChange(knownFrequency, clampedDuty);
    }

    /// <summary>The moment so many seconds after 1970 began; null when that is no likely date.</summary>
    public static DateTime? FromUnixSeconds(decimal seconds)
    {
        if (seconds is <= EarliestSecond or >= LatestSecond)
        {
            return null;
        }

        return DateTime.UnixEpoch.AddTicks((long)(seconds * TimeSpan.TicksPerSecond));
    }

    /// <summary>Whether a word says that a FAIL pin is asserted, which it is when low. Null when it names no level.</summary>
    public static bool? ParseFailLevel(string word) => word.Trim().ToUpperInvariant() switch
    {
        "LOW" or "L" or "ASSERTED" => true,
        "HIGH" or "H" or "RELEASED" => false,
        _ => null,
    };

    /// <summary>An item that is no sample costs only itself, unless the array has no other.</summary>
    private static TelemetryReport ReadBatch(Sequence batch, SampleBuilder builder)
    {
        if (batch.Values.Length > TelemetryReport.MaxSamples)
        {
            throw batch.Error($"a message may hold at most {TelemetryReport.MaxSamples} samples");
        }

        InputException? firstProblem = null;
        foreach (var item in batch.Values)
        {
            if (SampleKeys.FindProblem(item) is { } problem)
            {
                firstProblem ??= problem;
                builder.Drop(DropCause.Refused, key: null, problem.Message);
            }
            else
            {
                ReadSample(item, builder);
            }
        }

        var report = builder.Build();
        if (report.Samples.IsEmpty)
        {
            throw firstProblem ?? batch.Error("the array holds no sample");
        }

        return report;
    }

    private static void ReadSample(DocumentNode node, SampleBuilder builder)
    {
        if (SampleKeys.FindProblem(node) is { } problem)
        {
            throw problem;
        }

        var map = node.AsMapping();
        SampleKeys.AddReadings(map, builder);
        if (SampleKeys.FindTime(map) is not { } written)
        {
            builder.EndSample();
        }
        else if (SampleKeys.ParseTime(written) is { } time)
        {
            builder.EndSample(time, SampleClock.Own);
        }
        else
        {
            builder.Drop(DropCause.BadTime, "time", SampleKeys.CreateTimeError(written).Message);
            builder.EndSample();
        }
    }
}
