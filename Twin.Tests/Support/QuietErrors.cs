using Microsoft.Extensions.Logging.Abstractions;
using Twin.Actors.Fleets;

namespace Twin.Tests.Support;

/// <summary>Makes an <see cref="ErrorReporter"/> for a part that is tested without the service.</summary>
internal static class QuietErrors
{
    public static ErrorReporter Create() => new(NullLogger<ErrorReporter>.Instance, TimeProvider.System);
}
