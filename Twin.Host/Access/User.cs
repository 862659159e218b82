using System.Text.Json.Serialization;

namespace Twin.Host.Access;

[JsonConverter(typeof(WireNameConverter<Role>))]
internal enum Role
{
    /// <summary>Reads everything.</summary>
    Viewer,

    /// <summary>Also sends commands and telemetry, and adds and removes units.</summary>
    Operator,

    /// <summary>Sends the telemetry of its own units, and hears their replies.</summary>
    Device,
}

/// <param name="Units">
/// A device's units; one that ends in <c>*</c> stands for all that begin so. With none, the unit of its name.
/// </param>
internal sealed record User(string Name, Role Role, ImmutableArray<string> Units)
{
    /// <summary>Every client of a service that has no users.</summary>
    public static User Anyone { get; } = new("", Role.Operator, []);

    public bool Owns(string unit) =>
        Role == Role.Device && UnitId.IsValid(unit) && (Units.IsEmpty ? unit == Name : Units.Any(own => Covers(own, unit)));

    private static bool Covers(string pattern, string unit) =>
        pattern.EndsWith('*') ? unit.AsSpan().StartsWith(pattern.AsSpan()[..^1]) : unit == pattern;
}
