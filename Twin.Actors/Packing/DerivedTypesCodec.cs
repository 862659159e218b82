using System.Reflection;
using System.Text.Json.Serialization;

namespace Twin.Actors.Packing;

/// <summary>For a type that lists its derived types for JSON, as an event does: the key of its kind, then the record.</summary>
internal sealed class DerivedTypesCodec<TBase> : Codec<TBase?>
    where TBase : class
{
    private readonly Type[] types;
    private readonly Codec<TBase?>[] codecs;
    private readonly NameKeys keys;

    public DerivedTypesCodec()
    {
        var kinds = typeof(TBase).GetCustomAttributes<JsonDerivedTypeAttribute>().ToList();
        types = [.. kinds.Select(kind => kind.DerivedType)];
        codecs = [.. types.Select(type => (Codec<TBase?>)CodecFactory.Construct(typeof(AsBaseCodec<,>), typeof(TBase), type))];
        keys = new NameKeys(typeof(TBase), kinds.Select(kind => $"{kind.TypeDiscriminator}"));
    }

    public override void Write(PackWriter writer, TBase? value)
    {
        if (value is null)
        {
            writer.WriteKey(NameKeys.Null);
            return;
        }

        var index = Array.IndexOf(types, value.GetType());
        writer.WriteKey(keys[index]);
        codecs[index].Write(writer, value);
    }

    public override TBase? Read(ref PackReader reader)
    {
        var key = reader.ReadKey();
        return key == NameKeys.Null ? null : codecs[keys.FindIndex(key)].Read(ref reader);
    }
}

/// <summary>A derived type's codec, for values that are declared as its base.</summary>
internal sealed class AsBaseCodec<TBase, TDerived> : Codec<TBase?>
    where TBase : class
    where TDerived : class, TBase
{
    private readonly Codec<TDerived?> codec = Codec<TDerived?>.Default;

    public override void Write(PackWriter writer, TBase? value) => codec.Write(writer, (TDerived?)value);

    public override TBase? Read(ref PackReader reader) => codec.Read(ref reader);
}
