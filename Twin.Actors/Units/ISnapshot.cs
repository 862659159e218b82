namespace Twin.Actors.Units;

/// <summary>The checkpoint of a simulated unit or of a real unit's mirror, which is stored as JSON.</summary>
internal interface ISnapshot
{
    byte[] ToUtf8();
}
