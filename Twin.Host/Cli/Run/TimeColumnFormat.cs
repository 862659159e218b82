namespace Twin.Host.Cli.Run;

/// <summary>
/// Formats a run's times to the microsecond, all in one unit and one width so that their decimal points line up.
/// </summary>
internal sealed class TimeColumnFormat
{
    private const int MinWidth = 11;

    /// <summary>A run this long or longer is shown in seconds, and a shorter one in milliseconds.</summary>
    private const double LongRunSeconds = 10;

    private readonly bool usesMilliseconds;
    private readonly int width;

    public TimeColumnFormat(double endSeconds)
    {
        usesMilliseconds = endSeconds < LongRunSeconds;
        width = Math.Max(MinWidth, FormatTime(endSeconds).Length);
    }

    public string BlankCell => Pad("");

    public string FormatCell(double seconds) => Pad(FormatTime(seconds));

    public string Pad(string text) => text.PadLeft(width);

    private string FormatTime(double seconds) => usesMilliseconds ? $"{seconds * 1000:0.000} ms" : $"{seconds:0.000000} s";
}
