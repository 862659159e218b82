namespace Twin.Host.Cli;

/// <summary>The exit codes of every <c>twin</c> command.</summary>
internal static class ExitCode
{
    public const int Ok = 0;

    /// <summary>The command ran, but what it checks did not hold: an expectation or a design rule, for example.</summary>
    public const int Failed = 1;

    /// <summary>A flag or a file is wrong, or the service could not be reached.</summary>
    public const int BadInput = 2;

    /// <summary>An unexpected exception. The number is EX_SOFTWARE of sysexits.h.</summary>
    public const int Bug = 70;
}
