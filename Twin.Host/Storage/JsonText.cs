using System.Text;

namespace Twin.Host.Storage;

/// <summary>JSON for a column of text. SQLite takes it as it is, with no string in between.</summary>
internal sealed record JsonText(byte[] Utf8)
{
    public static JsonText Of<T>(T value) => new(TwinJson.ToUtf8(value));

    public override string ToString() => Encoding.UTF8.GetString(Utf8);
}
