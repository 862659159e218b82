using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Twin.Tests.Support;

/// <summary>Waits for a condition that nothing announces.</summary>
internal static class Eventually
{
    /// <summary>Long enough for a machine that is busy with much else.</summary>
    public static TimeSpan Patience { get; } = TimeSpan.FromSeconds(60);

    public static Task HoldsAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        HoldsAsync(() => Task.FromResult(condition()), what);

    public static async Task HoldsAsync(
        Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        var began = Stopwatch.GetTimestamp();
        while (!await condition())
        {
            await Task.Delay(
                Stopwatch.GetElapsedTime(began) < Patience ? 20 : throw new TimeoutException($"It never came true: {what}"));
        }
    }
}
