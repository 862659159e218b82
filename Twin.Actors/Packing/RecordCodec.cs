using System.Linq.Expressions;

namespace Twin.Actors.Packing;

/// <summary>
/// The key and value of each member that differs from a blank record's, and then <see cref="NameKeys.End"/>. The code for the
/// members is compiled at its first use, and not sooner, since a member may be of the record's own type.
/// </summary>
internal sealed class RecordCodec<T> : Codec<T?>
{
    private readonly RecordShape shape = new(typeof(T));
    private Action<PackWriter, T>? writeMembers;
    private Func<T>? createBlank;
    private MemberReader? readMember;

    private delegate void MemberReader(ref PackReader reader, ref T record, int index);

    public override void Write(PackWriter writer, T? value)
    {
        if (value is null)
        {
            writer.WriteKey(NameKeys.Null);
            return;
        }

        writeMembers ??= CompileWriter();
        writeMembers(writer, value);
        writer.WriteKey(NameKeys.End);
    }

    public override T? Read(ref PackReader reader)
    {
        var key = reader.ReadKey();
        if (key == NameKeys.Null)
        {
            return default;
        }

        createBlank ??= Expression.Lambda<Func<T>>(shape.NewBlank).Compile();
        readMember ??= CompileMemberReader();
        var record = createBlank();
        while (key != NameKeys.End)
        {
            readMember(ref reader, ref record, shape.Keys.FindIndex(key));
            key = reader.ReadKey();
        }

        return record;
    }

    /// <summary>A call of a method of the member's codec. The codec's own class is named, so that the call is direct.</summary>
    private static MethodCallExpression CallCodec(RecordMember member, string method, params Expression[] arguments) =>
        Expression.Call(Expression.Constant(CodecFactory.Get(member.Type)), method, typeArguments: null, arguments);

    /// <summary>
    /// For each member: <c>if (record.M != blank.M) { writer.WriteKey(key); codec.Write(writer, record.M); }</c>
    /// </summary>
    private Action<PackWriter, T> CompileWriter()
    {
        var writer = Expression.Parameter(typeof(PackWriter));
        var record = Expression.Parameter(typeof(T));
        List<Expression> statements = [];
        foreach (var (index, member) in shape.Members.Index())
        {
            var value = Expression.MakeMemberAccess(record, member.Info);
            var differs = Expression.NotEqual(value, Expression.Constant(member.BlankValue, member.Type));
            var key = Expression.Constant(shape.Keys[index]);
            var writeKey = Expression.Call(writer, nameof(PackWriter.WriteKey), typeArguments: null, key);
            var writeValue = CallCodec(member, nameof(Write), writer, value);
            statements.Add(Expression.IfThen(differs, Expression.Block(writeKey, writeValue)));
        }

        return Expression.Lambda<Action<PackWriter, T>>(Expression.Block(statements), writer, record).Compile();
    }

    /// <summary><c>switch (index)</c>, and for each member: <c>case i: record.M = codec.Read(ref reader);</c></summary>
    private MemberReader CompileMemberReader()
    {
        var reader = Expression.Parameter(typeof(PackReader).MakeByRefType());
        var record = Expression.Parameter(typeof(T).MakeByRefType());
        var chosenIndex = Expression.Parameter(typeof(int));
        List<SwitchCase> cases = [];
        foreach (var (index, member) in shape.Members.Index())
        {
            var readValue = CallCodec(member, nameof(Read), reader);
            var assign = Expression.Assign(Expression.MakeMemberAccess(record, member.Info), readValue);
            cases.Add(Expression.SwitchCase(assign, Expression.Constant(index)));
        }

        var body = Expression.Switch(typeof(void), chosenIndex, defaultBody: null, comparison: null, cases);
        return Expression.Lambda<MemberReader>(body, reader, record, chosenIndex).Compile();
    }
}
