namespace Twin.Actors.Units;

/// <summary>Why a well-formed command cannot apply to a board.</summary>
/// <param name="Key">The command's key that is wrong, such as <c>inject.channel</c>.</param>
internal sealed record Refusal(string Key, string Reason)
{
    public override string ToString() => $"{Key}: {Reason}";
}
