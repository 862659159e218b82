using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using Twin.Actors.Units;

namespace Twin.Actors.Readers.Commands;

/// <summary>Turns the engine's refusal of a command into an error that names a place in a document.</summary>
internal static class RefusalErrors
{
    /// <summary>Points at the key that the refusal names (<c>channel</c> of <c>inject.channel</c>), if it is written.</summary>
    /// <param name="body">What stands under the command's <c>set</c>, <c>inject</c> or <c>clear</c>.</param>
    public static InputException ToErrorIn(this Refusal refusal, DocumentNode body)
    {
        var lastKey = refusal.Key.Split('.')[^1];
        var atFault = (body as Mapping)?[lastKey] ?? body;
        return atFault.Error(refusal.Reason);
    }
}
