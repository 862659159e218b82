namespace Twin.Host.Http;

/// <summary>What a health probe answers when all is well.</summary>
/// <param name="Units">How many units run on this node.</param>
internal sealed record ServiceHealth(string Status, int Units)
{
    /// <summary>How many stored rows this node cannot read; absent if there is none.</summary>
    public int? RowsSetAside { get; init; }

    /// <summary>The first of those rows, each with the reason.</summary>
    public IReadOnlyList<string>? SetAside { get; init; }
}
