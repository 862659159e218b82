using System.Text.Json;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>A SenML record with its base fields applied (RFC 8428, 4.6), except that its two names are kept apart.</summary>
/// <param name="Seconds">Since 1970 from 2^28 on; under that, from now (4.5.3).</param>
/// <param name="Value">Null for a record that has only a sum or binary data.</param>
internal sealed record SenmlRecord(string BaseName, string Name, string? Unit, double Seconds, RawValue? Value);

/// <summary>
/// Resolves a SenML pack in JSON. A base field holds from its own record until another record gives it anew (4.1).
/// </summary>
internal sealed class SenmlPack
{
    /// <summary>Ten readings for each sample of the largest batch.</summary>
    public const int MaxRecords = 10 * MappingLimits.MaxBatch;

    private const int Rfc8428Version = 10;

    /// <summary>RFC 9100's version for a pack with secondary units, such as mV.</summary>
    private const int SecondaryUnitsVersion = 26;

    private string baseName = "";
    private string? baseUnit;
    private double baseSeconds;
    private double? baseValue;

    private SenmlPack()
    {
    }

    /// <exception cref="InputException">It is no pack, or one that RFC 8428 says must not be used.</exception>
    public static List<SenmlRecord> Resolve(JsonElement root)
    {
        if (root.ValueKind != JsonValueKind.Array)
        {
            throw new InputException("not SenML: a pack is a list of records");
        }

        if (root.GetArrayLength() > MaxRecords)
        {
            throw new InputException($"the pack holds more than the limit of {MaxRecords} records");
        }

        var pack = new SenmlPack();
        return [.. root.EnumerateArray().Select(pack.ResolveRecord).OfType<SenmlRecord>()];
    }

    private static void CheckUnderstood(JsonElement record)
    {
        if (record.ValueKind != JsonValueKind.Object)
        {
            throw new InputException("not SenML: a record is an object");
        }

        // 4.4: a label that ends in _ must be understood, and a later version must not be used.
        foreach (var field in record.EnumerateObject())
        {
            if (field.Name.EndsWith('_'))
            {
                throw new InputException($"the pack needs the SenML extension {Spelling.Quote(field.Name)}");
            }
        }

        if (ReadNumber(record, "bver") is { } version && version is not (<= Rfc8428Version or SecondaryUnitsVersion))
        {
            throw new InputException($"the pack is of SenML version {version}, which is not known");
        }
    }

    private static string? ReadText(JsonElement record, string label) =>
        FindField(record, label, JsonValueKind.String)?.GetString();

    private static double? ReadNumber(JsonElement record, string label) =>
        FindField(record, label, JsonValueKind.Number)?.GetDouble();

    private static JsonElement? FindField(JsonElement record, string label, JsonValueKind kind)
    {
        if (!record.TryGetProperty(label, out var field))
        {
            return null;
        }

        if (field.ValueKind != kind)
        {
            throw new InputException($"not SenML: '{label}' must be a {kind.ToString().ToLowerInvariant()}");
        }

        return field;
    }

    /// <returns>Null for a record that only gives base fields.</returns>
    private SenmlRecord? ResolveRecord(JsonElement record)
    {
        CheckUnderstood(record);
        baseName = ReadText(record, "bn") ?? baseName;
        baseUnit = ReadText(record, "bu") ?? baseUnit;
        baseSeconds = ReadNumber(record, "bt") ?? baseSeconds;
        baseValue = ReadNumber(record, "bv") ?? baseValue;

        var name = ReadText(record, "n");
        var value = ReadValue(record, isNamed: name is not null);
        if (name is null && value is null)
        {
            return null;
        }

        var seconds = baseSeconds + (ReadNumber(record, "t") ?? 0);
        return new SenmlRecord(baseName, name ?? "", ReadText(record, "u") ?? baseUnit, seconds, value);
    }

    /// <summary>A <c>v</c> that is no number is let through as it is, so that a <c>NaN</c> costs only its own record.</summary>
    private RawValue? ReadValue(JsonElement record, bool isNamed)
    {
        if (record.TryGetProperty("v", out var value))
        {
            var isNumber = value.ValueKind == JsonValueKind.Number;
            return isNumber ? RawValue.FromNumber((baseValue ?? 0) + value.GetDouble()) : JsonPayload.ToRawValue(value);
        }

        if (record.TryGetProperty("vb", out value) || record.TryGetProperty("vs", out value))
        {
            return JsonPayload.ToRawValue(value);
        }

        // 4.5.4: where the base value is given and the value is not, the value is 0.
        var hasOtherValue = record.TryGetProperty("vd", out _) || record.TryGetProperty("s", out _);
        return isNamed && !hasOtherValue && baseValue is { } number ? RawValue.FromNumber(number) : null;
    }
}
