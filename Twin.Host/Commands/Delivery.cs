using Twin.Actors.Fleets;

namespace Twin.Host.Commands;

/// <summary>Says that a request is kept in the fleet's inbox, so that it is never refused for an outage: it waits.</summary>
/// <param name="Position">Its number in the inbox, by which a unit knows it when it comes again.</param>
/// <param name="Abandoned">Cancelled when this node stops reading the inbox. The next reader sends the request again.</param>
internal sealed record Delivery(long Position, DateTime ArrivedAt, CancellationToken Abandoned)
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(500);

    /// <summary>Sends until the answer is something other than "unavailable".</summary>
    /// <exception cref="OperationCanceledException">The request was abandoned.</exception>
    public async Task<FleetResult> SendUntilAnsweredAsync(Func<Task<FleetResult>> send)
    {
        while (true)
        {
            Abandoned.ThrowIfCancellationRequested();
            var result = await send().WaitAsync(Abandoned);
            if (result.Kind != FleetResultKind.Unavailable)
            {
                return result;
            }

            await Task.Delay(RetryInterval, Abandoned);
        }
    }
}
