using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Twin.Actors.Chips;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>
/// All that the fleet sends between nodes, as JSON under a manifest that carries its version. No type's name is on the wire.
/// A message may gain optional fields; any other change needs a new manifest beside the old.
/// </summary>
internal sealed class FleetSerializer : SerializerWithStringManifest
{
    private readonly ImmutableArray<Format> formats;

    public FleetSerializer(ExtendedActorSystem system, Func<string, BoardModel> readBoard)
        : base(system)
    {
        formats =
        [
            Plain<Pulse>("pulse/1"),
            Plain<Locate>("locate/1"),
            Plain<AwaitReady>("await-ready/1"),
            Plain<SendCommand>("command/1"),
            Plain<ReportSample>("sample/1"),
            Plain<GetState>("get-state/1"),
            Plain<GetDefinition>("get-definition/1"),
            Plain<RemoveUnit>("remove/1"),
            Plain<FleetResult>("verdict/1"),
            Plain<UnitState>("state/1"),
            Via<PutUnit, Defined>("put/1", put => Defined.Of(put.Definition), wire => new PutUnit(wire.Read(readBoard))),
            Via<UnitDefinition, Defined>("definition/1", Defined.Of, wire => wire.Read(readBoard)),
        ];
    }

    public static ImmutableHashSet<Type> Types { get; } =
        [typeof(PartitionMessage), typeof(FleetResult), typeof(UnitState), typeof(UnitDefinition)];

    public override int Identifier => 8174;

    public override string Manifest(object o) => FormatOf(o).Manifest;

    public override byte[] ToBinary(object obj) => FormatOf(obj).Write(obj);

    public override object FromBinary(byte[] bytes, string manifest) =>
        formats.FirstOrDefault(format => format.Manifest == manifest)?.Read(bytes)
        ?? throw new SerializationException($"This node does not know the message '{manifest}'. Is another one newer?");

    private static Format Plain<T>(string manifest)
        where T : class => Via<T, T>(manifest, message => message, wire => wire);

    private static Format Via<T, TWire>(string manifest, Func<T, TWire> write, Func<TWire, T> read)
        where T : class =>
        new(manifest, typeof(T), message => TwinJson.ToUtf8(write((T)message)), bytes => read(TwinJson.Read<TWire>(bytes)));

    private Format FormatOf(object message) =>
        formats.FirstOrDefault(format => format.Type == message.GetType())
        ?? throw new SerializationException($"{message.GetType().Name} is not sent between nodes.");

    private sealed record Format(string Manifest, Type Type, Func<object, byte[]> Write, Func<byte[], object> Read);

    private sealed record Defined(string Unit, string Board, DefinitionRecord Definition)
    {
        public static Defined Of(UnitDefinition unit) => new(unit.Id, unit.Device.Model.Source, DefinitionRecord.Of(unit));

        public UnitDefinition Read(Func<string, BoardModel> readBoard) => Definition.ToDefinition(Unit, readBoard(Board));
    }
}
