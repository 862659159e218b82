namespace Twin.Host.Http;

/// <summary>What a health probe answers when all is well.</summary>
/// <param name="Units">How many units run on this node.</param>
internal sealed record ServiceHealth(string Status, int Units);
