using System.CommandLine;
using Twin.Actors.Chips;
using Twin.Host.Formats.Logs;
using Twin.Host.Formats.Mappings.Logs;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin diagnose</c> that read a log through a mapping.</summary>
internal sealed class MappingFlags
{
    private readonly Option<string> mappingFlag =
        Flag.Text("--mapping", "FILE", "Read the log through this mapping, or through that of a fleet file");

    private readonly Option<string> groupFlag = Flag.Text("--group", "NAME", "The fleet file's group whose mapping is meant");
    private readonly Option<string> unitFlag = Flag.Text("--unit", "ID", "The unit to pick from a mapped log of several");

    public IEnumerable<Option> Options => [mappingFlag, groupFlag, unitFlag];

    /// <summary>Without a mapping, the log must be in the service's own terms.</summary>
    public List<TelemetrySample> ReadLog(ParseResult parsed, string path, BoardModel model)
    {
        var group = parsed.GetValue(groupFlag);
        var unit = parsed.GetValue(unitFlag);
        if (parsed.GetValue(mappingFlag) is { } mappingPath)
        {
            return MappedLog.Read(path, MappingFile.Load(mappingPath, model, group), unit, parsed.WriteWarning);
        }

        if ((group ?? unit) is not null)
        {
            throw new InputException($"{groupFlag.Name} and {unitFlag.Name} go with {mappingFlag.Name}");
        }

        return TelemetryLog.Read(path, model, parsed.WriteWarning);
    }
}
