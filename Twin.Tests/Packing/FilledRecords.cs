using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Twin.Tests.Packing;

/// <summary>Makes a record in which every field has a value, whatever is added to its type later.</summary>
internal sealed class FilledRecords(int seed)
{
    private readonly Random random = new(seed);

    /// <summary>The records that are being filled. One that contains itself, as a state does its twin's, does so once.</summary>
    private readonly Stack<Type> enclosing = [];

    public T Create<T>() => (T)(Create(typeof(T)) ?? throw new InvalidOperationException($"A {typeof(T)} cannot be made."));

    /// <summary>Every value in a record, read from its fields, so that nothing is missed that the packer does not see.</summary>
    public static IEnumerable<string> ListValues(object? value, string path = "")
    {
        if (value is ImmutableSortedDictionary<string, string> labels)
        {
            return labels.Select(label => $"{path}.{label.Key} = {label.Value}");
        }

        if (value is Array items)
        {
            return items.Cast<object?>().SelectMany((item, index) => ListValues(item, $"{path}[{index}]"));
        }

        if (value is null or string or Enum || value.GetType().IsPrimitive)
        {
            return [$"{path} = {value}"];
        }

        return ListFields(value.GetType()).SelectMany(field => ListValues(field.GetValue(value), $"{path}.{field.Name}"));
    }

    private static IEnumerable<FieldInfo> ListFields(Type? type)
    {
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        return type is null ? [] : type.GetFields(Own).Concat(ListFields(type.BaseType));
    }

    private object? Create(Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type.IsEnum)
        {
            var values = Enum.GetValues(type);
            return values.GetValue(random.Next(values.Length));
        }

        if (type.IsPrimitive || type == typeof(string))
        {
            return Convert.ChangeType(random.Next(1, 1000), type);
        }

        if (type.GetElementType() is { } itemType)
        {
            var items = Array.CreateInstance(itemType, 2);
            items.SetValue(Create(itemType), 0);
            items.SetValue(Create(itemType), 1);
            return items;
        }

        if (type == typeof(ImmutableSortedDictionary<string, string>))
        {
            return ImmutableSortedDictionary.Create<string, string>().Add("site", $"{random.Next()}");
        }

        return enclosing.Count(type.Equals) == 2 ? null : CreateRecord(type);
    }

    private object CreateRecord(Type declared)
    {
        var kinds = declared.GetCustomAttributes<JsonDerivedTypeAttribute>().ToList();
        var type = kinds.Count > 0 ? kinds[random.Next(kinds.Count)].DerivedType : declared;
        var record = RuntimeHelpers.GetUninitializedObject(type);
        enclosing.Push(declared);
        foreach (var field in ListFields(type))
        {
            field.SetValue(record, Create(field.FieldType));
        }

        enclosing.Pop();
        return record;
    }
}
