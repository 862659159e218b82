using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>One kind of thing that was left out of a real unit's telemetry, and how often.</summary>
/// <param name="Key">The signal or key. Null for whole samples and messages, and for the keys past the first few.</param>
/// <param name="Reason">The latest case, in words.</param>
public sealed record Dropped(DropCause Cause, string? Key, string Reason, long Count = 1);

/// <summary>Why a reading, a key, a sample or a message was left out.</summary>
[JsonConverter(typeof(WireNameConverter<DropCause>))]
public enum DropCause
{
    /// <summary>The device said that it had no reading: NaN, <c>unavailable</c> or empty text.</summary>
    NoValue,

    /// <summary>An instrument's mark of an overload: 9.9e37, or infinity.</summary>
    Overload,

    /// <summary>The -127 °C of a temperature probe that does not answer.</summary>
    Unplugged,

    /// <summary>A number that the signal cannot have.</summary>
    OutOfRange,

    /// <summary>A value that is not of the signal's kind.</summary>
    Unreadable,

    /// <summary>A channel that the chip does not have.</summary>
    UnknownChannel,

    /// <summary>A key that is no part of a sample.</summary>
    UnknownKey,

    /// <summary>A time that cannot be read. The sample is dated by its arrival.</summary>
    BadTime,

    /// <summary>A sample older than one already taken.</summary>
    Late,

    /// <summary>A sample that was already taken.</summary>
    Repeated,

    /// <summary>A whole message.</summary>
    Refused,
}
