using Twin.Actors.Units;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Payloads;

internal static class Refusals
{
    /// <summary>Gives a board's refusal the line of the key at fault.</summary>
    /// <param name="body">What stands under the command's <c>set</c>, <c>inject</c> or <c>clear</c>.</param>
    public static void ThrowAt(this Refusal? refusal, DocumentNode body)
    {
        if (refusal is not null)
        {
            throw ((body as Mapping)?[refusal.Key.Split('.')[^1]] ?? body).Error(refusal.Reason);
        }
    }
}
