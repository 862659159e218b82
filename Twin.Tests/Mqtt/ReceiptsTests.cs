using System.Text;
using Twin.Host.Mqtt.Outside.Inbox;
using Twin.Host.Storage;

namespace Twin.Tests.Mqtt;

/// <summary>Which of the messages that a broker flags as sent before have been stored. Packets 8 and 9 were, alike.</summary>
public sealed class ReceiptsTests
{
    private readonly Receipts receipts = new([CreateRow(packetId: 8, position: 1), CreateRow(packetId: 9, position: 2)]);

    [Theory]
    [InlineData(new[] { 8, 9, 10 }, new[] { true, true, false })]
    [InlineData(new[] { 9, 10 }, new[] { true, false })]
    [InlineData(new[] { 1, 2, 3 }, new[] { true, true, false })]
    public void A_repeat_is_known_by_its_number_or_on_a_broker_that_renumbers_by_what_it_says(int[] packetIds, bool[] areRepeats)
    {
        receipts.BeginConnection();

        Assert.Equal(areRepeats, packetIds.Select(packetId => receipts.TakeRepeat(CreateRow(packetId))).ToArray());
    }

    [Fact]
    public void A_number_that_is_used_again_is_no_repeat()
    {
        receipts.Confirm(position: 1);
        receipts.BeginConnection();

        Assert.False(receipts.TakeRepeat(CreateRow(packetId: 8)));
        Assert.False(receipts.TakeRepeat(CreateRow(packetId: 9, payload: "other")));
    }

    private static InboxRow CreateRow(int packetId, long position = 3, string payload = "same") =>
        new(position, packetId, "topic", Encoding.UTF8.GetBytes(payload), DateTime.UnixEpoch);
}
