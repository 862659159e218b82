namespace Twin.Host.Cli;

/// <summary>The values of <c>--format</c>. Each command offers some of them.</summary>
internal enum OutputFormat
{
    Table,
    Json,
    Csv,
}
