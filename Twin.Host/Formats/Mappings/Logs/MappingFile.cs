using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Mappings.Logs;

/// <summary>
/// Reads the file of <c>twin diagnose --mapping</c>. It holds what a group's <c>telemetry</c> would, with or without that key,
/// or is a whole fleet file.
/// </summary>
internal static class MappingFile
{
    /// <summary>Stands for the unit of a message that names none. No unit can have this id.</summary>
    public const string UnnamedUnit = "";

    /// <param name="groupName">Picks one group of a fleet file.</param>
    public static ImmutableArray<TelemetryMapping> Load(string path, BoardModel model, string? groupName)
    {
        var root = Document.Load(path);
        var telemetry = root switch
        {
            Mapping fleet when fleet["groups"] is { } groups => FindInFleet(groups, groupName),
            Mapping group when group["telemetry"] is { } given => given,
            _ => root,
        };
        return new MappingReader(model, UnnamedUnit) { MayBeForTable = true }.Read(telemetry);
    }

    private static DocumentNode FindInFleet(DocumentNode groups, string? name)
    {
        static string GetName(Mapping group) => group["name"]?.ReadText().Trim() ?? "";

        var mapped = groups.AsList().Select(group => group.AsMapping()).Where(group => group["telemetry"] is not null).ToList();
        if (mapped.Count == 0)
        {
            throw groups.Error("no group has 'telemetry'");
        }

        if (mapped.FindAll(group => name is null || GetName(group) == name) is not [var only])
        {
            var names = string.Join(", ", mapped.Select(group => Spelling.Printable(GetName(group))));
            throw groups.Error($"say with --group whose 'telemetry' is meant; the choices are {names}");
        }

        return only.Require("telemetry");
    }
}
