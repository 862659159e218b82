namespace Twin.Host.Access;

/// <summary>The HTTP authorization policies. A route that names none needs <see cref="View"/>.</summary>
internal static class Policies
{
    /// <summary>A viewer or an operator.</summary>
    public const string View = "view";

    /// <summary>An operator.</summary>
    public const string Operate = "operate";
}
