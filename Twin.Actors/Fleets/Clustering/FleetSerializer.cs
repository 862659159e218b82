using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Twin.Actors.Chips;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>
/// Serialises the messages between nodes as JSON. Each has a manifest, such as <c>command/1</c>, that holds its version; no C#
/// type name is sent. A message may gain optional fields. Any other change needs a new manifest beside the old one.
/// </summary>
internal sealed class FleetSerializer : SerializerWithStringManifest
{
    private readonly ImmutableArray<MessageFormat> formats;

    /// <param name="readBoard">Parses a board's source, for a definition that comes from another node.</param>
    public FleetSerializer(ExtendedActorSystem system, Func<string, BoardModel> readBoard)
        : base(system)
    {
        formats =
        [
            CreateFormat<PartitionTick>("pulse/1"),
            CreateFormat<LocatePartition>("locate/1"),
            CreateFormat<AwaitReady>("await-ready/1"),
            CreateFormat<SendCommand>("command/1"),
            CreateFormat<SendInRun>("command-in-run/1"),
            CreateFormat<ReportSample>("sample/1"),
            CreateFormat<ReportTelemetry>("report/1"),
            CreateFormat<ReportOffline>("offline/1"),
            CreateFormat<GetState>("get-state/1"),
            CreateFormat<GetDefinition>("get-definition/1"),
            CreateFormat<RemoveUnit>("remove/1"),
            CreateFormat<FindStrays>("find-strays/1"),
            CreateFormat<StraysFound>("strays/1"),
            CreateFormat<FleetResult>("verdict/1"),
            CreateFormat<UnitState>("state/1"),
            CreateFormat<PeerQuestion>("question/1"),
            CreateFormat<PeerAnswer>("answer/1"),
            CreateFormat<PeerRefusal>("refusal/1"),
            CreateFormat<PutUnit, WireDefinition>(
                "put/1",
                toWire: put => WireDefinition.FromDefinition(put.Definition),
                fromWire: wire => new PutUnit(wire.ToDefinition(readBoard))),
            CreateFormat<UnitDefinition, WireDefinition>(
                "definition/1",
                toWire: WireDefinition.FromDefinition,
                fromWire: wire => wire.ToDefinition(readBoard)),
        ];
    }

    /// <summary>Akka uses this serializer for these types, and for those derived from them.</summary>
    public static ImmutableHashSet<Type> BoundTypes { get; } =
    [
        typeof(PartitionMessage),
        typeof(PeerMessage),
        typeof(FleetResult),
        typeof(UnitState),
        typeof(UnitDefinition),
        typeof(StraysFound),
    ];

    /// <summary>An arbitrary number outside Akka's own range. It is sent with each message, so it must not change.</summary>
    public override int Identifier => 8174;

    public override string Manifest(object o) => FindFormat(o).Manifest;

    public override byte[] ToBinary(object obj) => FindFormat(obj).Write(obj);

    public override object FromBinary(byte[] bytes, string manifest)
    {
        var format = formats.FirstOrDefault(candidate => candidate.Manifest == manifest);
        return format?.Read(bytes)
            ?? throw new SerializationException($"This node does not know the message '{manifest}'. Is another one newer?");
    }

    /// <summary>The format of a message that is written as it is.</summary>
    private static MessageFormat CreateFormat<TMessage>(string manifest)
        where TMessage : class =>
        CreateFormat<TMessage, TMessage>(manifest, toWire: message => message, fromWire: wire => wire);

    /// <summary>The format of a message that is converted to another type to be written.</summary>
    private static MessageFormat CreateFormat<TMessage, TWire>(
        string manifest, Func<TMessage, TWire> toWire, Func<TWire, TMessage> fromWire)
        where TMessage : class =>
        new(
            manifest,
            typeof(TMessage),
            Write: message => TwinJson.ToUtf8(toWire((TMessage)message)),
            Read: bytes => fromWire(TwinJson.Read<TWire>(bytes)));

    private MessageFormat FindFormat(object message) =>
        formats.FirstOrDefault(format => format.MessageType == message.GetType())
        ?? throw new SerializationException($"{message.GetType().Name} is not sent between nodes.");

    /// <summary>How one type of message is named, written and read.</summary>
    private sealed record MessageFormat(string Manifest, Type MessageType, Func<object, byte[]> Write, Func<byte[], object> Read);
}
