using System.Collections.Concurrent;
using System.Text.Json.Serialization;

namespace Twin.Actors.Packing;

/// <summary>Chooses the <see cref="Codec{T}"/> of a type.</summary>
internal static class CodecFactory
{
    private static readonly ConcurrentDictionary<Type, object> Codecs = new()
    {
        [typeof(bool)] = new BooleanCodec(),
        [typeof(int)] = new Int32Codec(),
        [typeof(long)] = new Int64Codec(),
        [typeof(ulong)] = new UInt64Codec(),
        [typeof(double)] = new DoubleCodec(),
        [typeof(string)] = new StringCodec(),
        [typeof(TimeSpan)] = new TimeSpanCodec(),
        [typeof(DateTime)] = new DateTimeCodec(),
    };

    /// <exception cref="NotSupportedException">The type is another of the runtime's own.</exception>
    public static object Get(Type type) => Codecs.GetOrAdd(type, Create);

    /// <summary>Makes an instance of a generic type whose type arguments are known only at run time.</summary>
    public static object Construct(Type generic, params Type[] typeArguments) =>
        Activator.CreateInstance(generic.MakeGenericType(typeArguments))
        ?? throw new InvalidOperationException($"A {generic} cannot be made.");

    private static object Create(Type type)
    {
        if (type.IsEnum)
        {
            return Construct(typeof(EnumCodec<>), type);
        }

        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            return Construct(typeof(NullableCodec<>), underlying);
        }

        if (type.IsArray && type.GetElementType() is { } element)
        {
            return Construct(typeof(ArrayCodec<>), element);
        }

        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ImmutableArray<>))
        {
            return Construct(typeof(ImmutableArrayCodec<>), type.GenericTypeArguments);
        }

        if (type == typeof(ImmutableSortedDictionary<string, string>))
        {
            return new LabelsCodec();
        }

        if (type.Namespace?.StartsWith("System", StringComparison.Ordinal) ?? false)
        {
            throw new NotSupportedException($"A {type} cannot be packed.");
        }

        var hasKinds = type.IsDefined(typeof(JsonDerivedTypeAttribute), inherit: false);
        return Construct(hasKinds ? typeof(DerivedTypesCodec<>) : typeof(RecordCodec<>), type);
    }
}
