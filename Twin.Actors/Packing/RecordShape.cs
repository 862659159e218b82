using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json.Serialization;

namespace Twin.Actors.Packing;

/// <summary>A public field of a record, or a public property that can be set.</summary>
/// <param name="BlankValue">What it is in a blank record.</param>
internal sealed record RecordMember(MemberInfo Info, Type Type, object? BlankValue)
{
    /// <summary>Its C# name, unless <see cref="JsonPropertyNameAttribute"/> pins another.</summary>
    public string StoredName => Info.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? Info.Name;
}

/// <summary>What a record is made of, as reflection finds it.</summary>
internal sealed class RecordShape
{
    private const BindingFlags PublicInstance = BindingFlags.Public | BindingFlags.Instance;

    public RecordShape(Type type)
    {
        var constructor = type.GetConstructors().MinBy(candidate => candidate.GetParameters().Length);
        NewBlank = constructor is null
            ? Expression.New(type)
            : Expression.New(constructor, constructor.GetParameters().Select(CreateDefaultArgument));

        var blank = Expression.Lambda(NewBlank).Compile(preferInterpretation: true).DynamicInvoke();
        var fields = type.GetFields(PublicInstance)
            .Select(field => new RecordMember(field, field.FieldType, field.GetValue(blank)));
        var properties = type.GetProperties(PublicInstance)
            .Where(property => property.CanWrite)
            .Select(property => new RecordMember(property, property.PropertyType, property.GetValue(blank)));
        Members = [.. fields, .. properties];
        Keys = new NameKeys(type, Members.Select(member => member.StoredName));
    }

    /// <summary>Makes a blank record: it calls the constructor with default arguments.</summary>
    public NewExpression NewBlank { get; }

    public ImmutableArray<RecordMember> Members { get; }

    /// <summary>In the order of <see cref="Members"/>.</summary>
    public NameKeys Keys { get; }

    private static Expression CreateDefaultArgument(ParameterInfo parameter)
    {
        if (parameter is { HasDefaultValue: true, DefaultValue: { } value })
        {
            return Expression.Convert(Expression.Constant(value), parameter.ParameterType);
        }

        return Expression.Default(parameter.ParameterType);
    }
}
