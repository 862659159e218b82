using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Twin.Tests.Support;

/// <summary>Polls a condition until it holds, where there is no event to wait for.</summary>
internal static class Eventually
{
    private const int PollIntervalMs = 20;

    /// <summary>How long any test waits for anything. It is long enough for a heavily loaded machine.</summary>
    public static TimeSpan Timeout { get; } = TimeSpan.FromSeconds(60);

    public static Task HoldsAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        HoldsAsync(() => Task.FromResult(condition()), what);

    public static async Task HoldsAsync(
        Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        var began = Stopwatch.GetTimestamp();
        while (!await condition())
        {
            if (Stopwatch.GetElapsedTime(began) >= Timeout)
            {
                throw new TimeoutException($"It never came true: {what}");
            }

            await Task.Delay(PollIntervalMs);
        }
    }
}
