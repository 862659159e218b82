namespace Twin.Actors.Packing;

/// <summary>Writes and reads the packed form of one type.</summary>
internal abstract class Codec<T>
{
    public static Codec<T> Default => field ??= (Codec<T>)CodecFactory.Get(typeof(T));

    public abstract void Write(PackWriter writer, T value);

    public abstract T Read(ref PackReader reader);
}
