namespace Twin.Host.Access;

/// <summary>A person or a device that may use the service.</summary>
/// <param name="Units">
/// A device's units. A pattern that ends in <c>*</c> stands for all that begin so. With none, it has the unit of its name.
/// </param>
internal sealed record User(string Name, Role Role, ImmutableArray<string> Units)
{
    /// <summary>Every client of a service that has no users.</summary>
    public static User Anonymous { get; } = new(Name: "", Role.Operator, Units: []);

    /// <summary>Whether this is a device, and the unit is one of its own.</summary>
    public bool Owns(string unit)
    {
        // The id is checked so that a wildcard in a topic filter cannot pass for a unit.
        if (Role != Role.Device || !UnitId.IsValid(unit))
        {
            return false;
        }

        if (Units.IsEmpty)
        {
            return unit == Name;
        }

        return Units.Any(pattern => MatchesPattern(unit, pattern));
    }

    private static bool MatchesPattern(string unit, string pattern)
    {
        if (!pattern.EndsWith('*'))
        {
            return unit == pattern;
        }

        var prefix = pattern.AsSpan()[..^1];
        return unit.AsSpan().StartsWith(prefix);
    }
}
