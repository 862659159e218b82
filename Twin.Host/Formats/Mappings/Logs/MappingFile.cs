using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;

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
            Mapping fleet when fleet["groups"] is { } groups => FindInFleet(groups, groupName, model, Document.FolderOf(path)),
            Mapping group when group["telemetry"] is { } given => given,
            _ => root,
        };
        return new MappingReader(model, UnnamedUnit) { MayBeForTable = true }.Read(telemetry);
    }

    /// <summary>With no name, it is the only group that has a mapping, or else the only one of those with this board.</summary>
    private static DocumentNode FindInFleet(DocumentNode groups, string? name, BoardModel model, string folder)
    {
        static string GetName(Mapping group) => group["name"]?.ReadText().Trim() ?? "";
        bool HasBoard(Mapping group) => BoardFile.Read(group.Require("board"), folder).Source == model.Source;

        var mapped = groups.AsList().Select(group => group.AsMapping()).Where(group => group["telemetry"] is not null).ToList();
        if (mapped.Count == 0)
        {
            throw groups.Error("no group has 'telemetry'");
        }

        var candidates = mapped.FindAll(group => name is null ? mapped.Count == 1 || HasBoard(group) : GetName(group) == name);
        if (candidates is not [var only])
        {
            var names = string.Join(", ", mapped.Select(group => Spelling.Printable(GetName(group))));
            throw groups.Error($"say with --group whose 'telemetry' is meant; the choices are {names}");
        }

        return only.Require("telemetry");
    }
}
