namespace Twin.Host.Formats.Mappings;

/// <summary>One value as a device sent it. At most one of its properties is set, and none is for <see cref="Null"/>.</summary>
internal readonly record struct RawValue(double? Number, bool? Flag, string? Text)
{
    /// <summary>The device says that it has no value.</summary>
    public static RawValue Null => default;

    public static RawValue FromNumber(double number) => new(number, Flag: null, Text: null);

    public static RawValue FromFlag(bool flag) => new(Number: null, flag, Text: null);

    public static RawValue FromText(string text) => new(Number: null, Flag: null, text);
}
