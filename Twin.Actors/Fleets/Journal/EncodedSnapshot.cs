using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>A checkpoint as its JSON: on its way into the store, or out of it if it could not be parsed.</summary>
internal sealed record EncodedSnapshot(byte[] Json) : ISnapshot
{
    public byte[] ToUtf8() => Json;
}
