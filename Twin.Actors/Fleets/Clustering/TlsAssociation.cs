using System.Buffers.Binary;
using System.Threading.Channels;
using Akka.Actor;
using Akka.Remote.Transport;
using Google.Protobuf;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>One connection of <see cref="TlsTransport"/>. A frame is its length, in four bytes, and its payload.</summary>
internal sealed class TlsAssociation : AssociationHandle
{
    private const int HeaderBytes = sizeof(int);
    private const int BufferBytes = 64 * 1024;

    /// <summary>While this much is waiting to be sent, Akka keeps further frames itself.</summary>
    private const long MaxQueuedBytes = 1024 * 1024;

    /// <summary>How long the last frames have to go out, once Akka is done with the connection.</summary>
    private static readonly TimeSpan FlushTimeout = TimeSpan.FromSeconds(2);

    private readonly Channel<ByteString> outgoing = Channel.CreateUnbounded<ByteString>(new() { SingleReader = true });
    private readonly TaskCompletionSource released = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long queuedBytes;

    /// <param name="stream">It is disposed when the connection ends.</param>
    public TlsAssociation(Address local, Address remote, Stream stream, CancellationToken stopping)
        : base(local, remote)
    {
        _ = RunAsync(stream, stopping);
    }

    /// <returns>False makes Akka offer the frame again a little later.</returns>
    public override bool Write(ByteString payload)
    {
        if (Interlocked.Read(ref queuedBytes) > MaxQueuedBytes)
        {
            return false;
        }

        Interlocked.Add(ref queuedBytes, payload.Length);
        return outgoing.Writer.TryWrite(payload);
    }

    [Obsolete("Akka marks it so, and still calls it.")]
    public override void Disassociate()
    {
        outgoing.Writer.TryComplete();
        released.TrySetResult();
    }

    /// <summary>However the connection ends, Akka is told only that it has. It then makes a new one.</summary>
    private async Task RunAsync(Stream stream, CancellationToken stopping)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var writing = WriteFramesAsync(new BufferedStream(stream, BufferBytes), ended.Token);
        var reading = ReadFramesAsync(stream, ended.Token);
        var first = await Task.WhenAny(writing, reading, released.Task);
        if (first == released.Task)
        {
            await writing.WaitAsync(FlushTimeout, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        outgoing.Writer.TryComplete();
        await ended.CancelAsync();
        await Task.WhenAll(writing, reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await stream.DisposeAsync();

        var listener = await ReadHandlerSource.Task;
        listener.Notify(new Disassociated(DisassociateInfo.Unknown));
    }

    private async Task ReadFramesAsync(Stream stream, CancellationToken cancellation)
    {
        var listener = await ReadHandlerSource.Task.WaitAsync(cancellation);
        var header = new byte[HeaderBytes];
        while (true)
        {
            await stream.ReadExactlyAsync(header, cancellation);
            var length = BinaryPrimitives.ReadUInt32LittleEndian(header);
            if (length > ClusterHosting.MaxFrameBytes)
            {
                return;
            }

            var payload = new byte[length];
            await stream.ReadExactlyAsync(payload, cancellation);
            listener.Notify(new InboundPayload(UnsafeByteOperations.UnsafeWrap(payload)));
        }
    }

    private async Task WriteFramesAsync(Stream buffered, CancellationToken cancellation)
    {
        var header = new byte[HeaderBytes];
        await foreach (var payload in outgoing.Reader.ReadAllAsync(cancellation))
        {
            BinaryPrimitives.WriteInt32LittleEndian(header, payload.Length);
            await buffered.WriteAsync(header, cancellation);
            await buffered.WriteAsync(payload.Memory, cancellation);
            var bytesLeft = Interlocked.Add(ref queuedBytes, -payload.Length);
            if (bytesLeft == 0)
            {
                await buffered.FlushAsync(cancellation);
            }
        }

        await buffered.FlushAsync(cancellation);
    }
}
