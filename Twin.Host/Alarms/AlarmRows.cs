using System.Data.Common;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Storage;

namespace Twin.Host.Alarms;

/// <summary>Reads the rows of <c>twin_alarms</c>.</summary>
internal static class AlarmRows
{
    public const string Select = """
        SELECT id, unit, name, severity, health, cause, labels, raised_at, cleared_at, acknowledged_by, acknowledged_at
        FROM twin_alarms
        """;

    /// <summary>Reads a row of <see cref="Select"/>. An alarm whose labels cannot be read goes on without them.</summary>
    public static UnitAlarm Read(DbDataReader row, SetAsideRows setAside) => new()
    {
        Id = row.GetInt64(0),
        Unit = row.GetString(1),
        Name = row.GetString(2),
        Severity = WireName.TryParse<AlarmSeverity>(row.GetString(3), out var severity) ? severity : AlarmSeverity.Warning,
        Health = WireName.TryParse<Health>(row.GetString(4), out var health) ? health : null,
        Message = row.GetString(5),
        Labels = ReadLabels(row.GetInt64(0), row.GetString(6), setAside) ?? ImmutableSortedDictionary<string, string>.Empty,
        Raised = JournalSchema.FromUnixMicroseconds(row.GetInt64(7)),
        Status = row.IsDBNull(8) ? AlarmStatus.Active : AlarmStatus.Cleared,
        Cleared = ReadOptionalTime(row, column: 8),
        AcknowledgedBy = row.GetValue(9) as string,
        Acknowledged = ReadOptionalTime(row, column: 10),
    };

    /// <summary>The query as a WHERE clause, and the values of its parameters.</summary>
    public static (string Sql, object?[] Values) ToWhereClause(AlarmQuery query)
    {
        List<string> conditions = ["TRUE"];
        List<object?> values = [];
        if (query.Status is { } status)
        {
            conditions.Add(status == AlarmStatus.Active ? "cleared_at IS NULL" : "cleared_at IS NOT NULL");
        }

        if (query.IsAcknowledged is { } isAcknowledged)
        {
            conditions.Add(isAcknowledged ? "acknowledged_at IS NOT NULL" : "acknowledged_at IS NULL");
        }

        if (query.Severity is { } least)
        {
            var severities = Enum.GetValues<AlarmSeverity>().Where(severity => severity >= least);
            conditions.Add($"severity IN ({string.Join(", ", severities.Select(severity => $"'{severity.Wire()}'"))})");
        }

        AddComparison("unit =", query.Unit);
        AddComparison("name =", query.Name);
        AddComparison("position <=", query.UnchangedAfter);
        return ($"WHERE {string.Join(" AND ", conditions)}", [.. values]);

        void AddComparison(string comparison, object? value)
        {
            if (value is not null)
            {
                values.Add(value);
                conditions.Add($"{comparison} ${values.Count}");
            }
        }
    }

    private static ImmutableSortedDictionary<string, string>? ReadLabels(long id, string json, SetAsideRows setAside) =>
        setAside.Parse(
            StoredRowKind.Alarm,
            () => $"list of labels of alarm {id}",
            () => StoredJson.Parse<ImmutableSortedDictionary<string, string>>(json));

    private static DateTime? ReadOptionalTime(DbDataReader row, int column) =>
        row.IsDBNull(column) ? null : JournalSchema.FromUnixMicroseconds(row.GetInt64(column));
}
