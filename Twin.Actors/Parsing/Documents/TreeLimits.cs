namespace Twin.Actors.Parsing.Documents;

/// <summary>Enforces the limits on the depth and size of a YAML or JSON document.</summary>
internal static class TreeLimits
{
    /// <summary>Refuses a document as soon as it exceeds a limit, before the rest of it is read.</summary>
    public static void Check(SourcePosition place, int depth, long valueCount)
    {
        if (depth > Document.MaxDepth)
        {
            throw place.Error($"nested deeper than the limit of {Document.MaxDepth} levels");
        }

        if (valueCount > Document.MaxValues)
        {
            throw place.Error(
                $"the document has more than the limit of {Document.MaxValues} values, counting each alias in full");
        }
    }
}
