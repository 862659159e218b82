using Twin.Actors.Units;
using Twin.Host.Files.Documents;

namespace Twin.Host.Files;

internal static class Refusals
{
    /// <summary>Gives a board's refusal the line of the key at fault.</summary>
    /// <param name="body">What stands under the command's <c>set</c>, <c>inject</c> or <c>clear</c>.</param>
    public static void ThrowAt(this Refusal? refusal, Node body)
    {
        if (refusal is not null)
        {
            throw ((body as Mapping)?[refusal.Key.Split('.')[^1]] ?? body).Error(refusal.Reason);
        }
    }
}
