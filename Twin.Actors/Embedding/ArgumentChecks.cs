using System.Text.Json;
using System.Text.Json.Serialization;
using Twin.Actors.Circuit;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using Twin.Actors.Readers.Commands;

namespace Twin.Actors.Embedding;

/// <summary>
/// Checks what a caller built in code by writing it out and reading it back, so it meets the same rules, and gets the same
/// messages, as a scenario's step or an MQTT command.
/// </summary>
internal static class ArgumentChecks
{
    /// <summary>NaN and infinity are written too, for the readers to refuse by their key.</summary>
    private static readonly JsonSerializerOptions Json = new(TwinJson.Options)
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    public static InputChange CheckInputs(InputChange inputs) => ReadBack(inputs, InputReader.Read);

    public static Fault CheckFaultToInject(Fault fault) => ReadBack(fault, FaultReader.ReadComplete);

    public static Fault CheckFaultToClear(Fault fault) => ReadBack(fault, FaultReader.ReadPartial);

    /// <summary>A span of time that, from <paramref name="nowNs"/>, ends within a unit's longest life.</summary>
    public static long ToNanoseconds(TimeSpan span, long nowNs, string name)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(span, TimeSpan.Zero, name);
        if (!QuantityRange.Time.Contains(span.TotalSeconds + VirtualTime.ToSeconds(nowNs)))
        {
            throw new ArgumentOutOfRangeException(name, span, "A unit's time ends at 100 years.");
        }

        return span.Ticks * TimeSpan.NanosecondsPerTick;
    }

    private static T ReadBack<T>(T value, Func<DocumentNode, T> read)
    {
        try
        {
            return read(Document.FromJson(JsonSerializer.SerializeToUtf8Bytes(value, Json)));
        }
        catch (InputException problem)
        {
            throw new ArgumentException(problem.Message);
        }
        catch (JsonException problem)
        {
            throw new ArgumentException($"{value} holds a number that is no member of its enum", problem);
        }
    }
}
