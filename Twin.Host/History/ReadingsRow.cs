using System.Data.Common;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>A row of <c>twin_readings</c>.</summary>
internal sealed record ReadingsRow(string Unit, int Tier, long StartUs, byte[] Body)
{
    /// <summary>Reads the columns <c>tier, start_at, body</c>.</summary>
    public static ReadingsRow Read(string unit, DbDataReader row) =>
        new(unit, row.GetInt32(0), row.GetInt64(1), row.GetFieldValue<byte[]>(2));

    public string GetName() => $"history of unit '{Unit}' from {JournalSchema.FromUnixMicroseconds(StartUs):u} in tier {Tier}";
}
