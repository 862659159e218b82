using System.Collections.Frozen;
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
        where T : struct, Enum => NameTable<T>.Names[value];

    public static IEnumerable<string> All<T>()
        where T : struct, Enum => Enum.GetValues<T>().Select(Wire);

    /// <summary>Reads a name in any letter case, with hyphens and underscores alike.</summary>
    public static bool TryParse<T>(string name, out T value)
        where T : struct, Enum => NameTable<T>.Values.TryGetValue(name.Replace('_', '-'), out value);

    private static class NameTable<T>
        where T : struct, Enum
    {
        public static readonly FrozenDictionary<T, string> Names = Enum.GetValues<T>().ToFrozenDictionary(value => value, Spell);

        public static readonly FrozenDictionary<string, T> Values =
            Names.ToFrozenDictionary(pair => pair.Value.Replace('_', '-'), pair => pair.Key, StringComparer.OrdinalIgnoreCase);

        private static string Spell(T value)
        {
            var member = value.ToString();
            var ownName = typeof(T).GetField(member)?.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name;
            return ownName ?? JsonNamingPolicy.KebabCaseLower.ConvertName(member);
        }
    }
}

/// <summary>Writes an enum as its <see cref="WireName"/>.</summary>
public sealed class WireNameConverter<T>()
    : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false)
    where T : struct, Enum;
