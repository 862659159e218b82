namespace Twin.Tests.Support;

/// <summary>An assertion for input that the program must refuse.</summary>
internal static class InputAssert
{
    /// <summary>Asserts that some input is refused with a message that holds each of the parts.</summary>
    public static void IsRefused(Func<object?> read, params string[] parts)
    {
        var message = Assert.Throws<InputException>(read).Message;
        Assert.True(parts.All(message.Contains), $"Expected {string.Join(" and ", parts)}\n      in {message}");
    }
}
