using Microsoft.Extensions.Time.Testing;
using Twin.Host.Alarms;

namespace Twin.Tests.Alarms;

/// <summary>The states that wait for the alarm monitor.</summary>
public sealed class StateInboxTests
{
    [Fact]
    public void A_crowd_is_signalled_once_until_the_inbox_has_been_emptied()
    {
        var inbox = new StateInbox(new FakeTimeProvider());
        bool IsSignalledBy(int count)
        {
            var crowd = inbox.NextCrowd;
            for (var added = 0; added < count; added++)
            {
                inbox.Add("a", state: null);
            }

            return crowd.IsCompleted;
        }

        Assert.False(IsSignalledBy(199));
        Assert.True(IsSignalledBy(1));
        Assert.False(IsSignalledBy(1000));
        Assert.Equal(1200, inbox.TakeAll().Count);
        Assert.True(IsSignalledBy(200));
    }
}
