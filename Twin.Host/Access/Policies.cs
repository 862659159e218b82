namespace Twin.Host.Access;

/// <summary>The HTTP authorization policies. A route that names none needs <see cref="View"/>.</summary>
internal static class Policies
{
    public const string View = "view";
    public const string Operate = "operate";
}
