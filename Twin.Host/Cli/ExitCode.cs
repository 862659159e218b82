namespace Twin.Host.Cli;

internal static class ExitCode
{
    public const int Ok = 0;

    /// <summary>An expectation or a rule failed.</summary>
    public const int Failed = 1;

    public const int BadInput = 2;

    /// <summary>EX_SOFTWARE: our fault, not the input's.</summary>
    public const int Bug = 70;
}
