using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>
/// How an enum's members are spelt in files, topics and payloads: <c>led-short</c>, <c>r_iset</c>, <c>FAIL2</c>.
/// </summary>
public static class WireName
{
    public static string Wire<T>(this T value)
        where T : struct, Enum
    {
        var index = Array.IndexOf(NameTable<T>.Values, value);
        if (index < 0)
        {
            throw new KeyNotFoundException($"{typeof(T).Name} has no member {value}.");
        }

        return NameTable<T>.Names[index];
    }

    public static IEnumerable<string> All<T>()
        where T : struct, Enum => Array.AsReadOnly(NameTable<T>.Names);

    /// <summary>Reads a name in any letter case, with hyphens and underscores alike.</summary>
    public static bool TryParse<T>(string name, out T value)
        where T : struct, Enum
    {
        var isKnown = NameTable<T>.IndexesByName.TryGetValue(name.Replace('_', '-'), out var index);
        value = isKnown ? NameTable<T>.Values[index] : default;
        return isKnown;
    }

    private static string[] SpellAll(Type type) => Array.ConvertAll(Enum.GetNames(type), member =>
    {
        var ownName = type.GetField(member)?.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name;
        return ownName ?? JsonNamingPolicy.KebabCaseLower.ConvertName(member);
    });

    private static Dictionary<string, int> IndexNames(string[] names)
    {
        var indexes = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        for (var index = 0; index < names.Length; index++)
        {
            indexes.Add(names[index].Replace('_', '-'), index);
        }

        return indexes;
    }

    /// <summary>Plain arrays, since a dictionary of each enum would have to be compiled at every start of the program.</summary>
    private static class NameTable<T>
        where T : struct, Enum
    {
        public static readonly T[] Values = Enum.GetValues<T>();
        public static readonly string[] Names = SpellAll(typeof(T));
        public static readonly Dictionary<string, int> IndexesByName = IndexNames(Names);
    }
}

/// <summary>Writes an enum as its <see cref="WireName"/>.</summary>
public sealed class WireNameConverter<T>()
    : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false)
    where T : struct, Enum;
