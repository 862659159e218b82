using Twin.Actors.Chips;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Parsing;

/// <summary>Reads the keys of a table that gives parts their values or ranges.</summary>
internal static class PartKeys
{
    public static Part KeyAsPartWithValue(this Entry entry)
    {
        var part = entry.KeyAs<Part>();
        if (part.IsSemiconductor())
        {
            throw entry.Value.Error(FittedParts.DescribeNoValue(part));
        }

        return part;
    }
}
