using Microsoft.Extensions.Time.Testing;
using Twin.Host.Alarms;
using Twin.Host.Notifications;
using Twin.Tests.Alarms;
using Twin.Tests.Support;

namespace Twin.Tests.Notifications;

/// <summary>What a receiver is sent and when, with no service running.</summary>
public sealed class MessageTests
{
    private static readonly UnitAlarm Hot =
        new() { Id = 1, Unit = "oven_1", Name = "hot", Severity = AlarmSeverity.Warning, Message = "channels.2.vpin is 4.2 V" };

    /// <summary>The vector with which the specification's own libraries are tested.</summary>
    [Theory]
    [InlineData(AlarmRig.Secret)]
    [InlineData("MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw\n")]
    public void The_signature_is_that_of_the_Standard_Webhooks_test_vector(string secret)
    {
        var settings = AlarmRig.ReadSettings("notify: [{ url: 'http://127.0.0.1/', secret_env: HOOK_SECRET }]", secret);

        var key = settings.Receivers[0].SigningKey ?? [];
        byte[] body = [.. """{"test": 2432232314}"""u8];
        var signature = WebhookSignature.Create(key, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, body);

        Assert.Equal("v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=", signature);
    }

    [Theory]
    [InlineData("notify: https://chat.invalid/t0ken", "expected a list")]
    [InlineData("notify: [ 'https://chat.invalid/t0ken' ]", "expected a receiver")]
    [InlineData("notify: [{ url:https://chat.invalid/t0ken }]", "expected a receiver")]
    [InlineData("notify: [{ url: 'file:///t0ken' }]", "notify.1.url: expected a URL")]
    [InlineData("notify: [{ url: 'https://chat.invalid/t0ken', format: slack }]", "json, alertmanager, text")]
    [InlineData("notify: [{ url: 'https://chat.invalid/', secret_env: whsec_t0ken }]", "not the secret itself")]
    [InlineData("notify: [{ url: 'https://chat.invalid/t0ken', secret_env: OTHER }]", "'OTHER' is not set")]
    [InlineData("notify: [{ url: 'https://chat.invalid/t0ken' }, { url: 'https://chat.invalid/t0ken' }]", "given twice")]
    public void A_mistake_in_a_receiver_is_refused_without_showing_a_secret(string yaml, string cause)
    {
        InputAssert.IsRefused(() => AlarmRig.ReadSettings(yaml), "fleet.yaml:1: notify", cause);
        Assert.DoesNotContain("t0ken", Record.Exception(() => AlarmRig.ReadSettings(yaml)).Message);
    }

    [Theory]
    [InlineData("<!channel> & <@U1>", "&lt;!channel&gt; &amp; &lt;@|U1&gt;")]
    [InlineData("@here", "@|here")]
    [InlineData("[pay](https://shop.invalid)", "[pay]|(https:|//shop.|invalid)")]
    [InlineData("x`\n# *big*\u202E", "x' # *big* ")]
    public void A_label_stays_text_in_a_chat(string label, string shown)
    {
        var alarm = Hot with { Labels = Hot.Labels.Add("site", label) };

        var text = ChatText.Compose([new AlarmNews(alarm)]).Replace('\u200B', '|');

        Assert.Equal($"Warning: `hot` on `oven_1` (`site={shown}`): `channels.2.vpin is 4.2 V`", text);
    }

    [Fact]
    public void A_chat_message_stays_short_however_many_rules_fire()
    {
        var news = Enumerable.Range(1, 500).Select(id => new AlarmNews(Hot with { Id = id, Name = $"rule-{id}" }));

        var text = ChatText.Compose(news);

        Assert.InRange(text.Length, 3000, 4000);
        Assert.EndsWith($"And {500 - text.Count(letter => letter == '\n')} more.", text);
    }

    [Fact]
    public void A_receiver_of_critical_alarms_hears_of_one_when_it_gets_that_bad_and_not_of_its_acknowledgement()
    {
        var critical = Hot with { Severity = AlarmSeverity.Critical };
        var escalated = new AlarmNotice(NoticeKind.Escalated, critical) { FormerSeverity = AlarmSeverity.Warning };

        Assert.Empty(AlarmNews.FromNotices([new(NoticeKind.Raised, Hot)], AlarmSeverity.Critical));
        Assert.Equal([new(critical)], AlarmNews.FromNotices([escalated], AlarmSeverity.Critical));
        Assert.Equal([new(critical, AlarmSeverity.Warning)], AlarmNews.FromNotices([escalated], AlarmSeverity.Info));
        Assert.Equal([new(critical)], AlarmNews.FromNotices([new(NoticeKind.Raised, Hot), escalated], AlarmSeverity.Info));
        Assert.Empty(AlarmNews.FromNotices([new(NoticeKind.Updated, critical)], AlarmSeverity.Info));
    }

    [Fact]
    public void A_flood_that_lasts_a_minute_is_released_five_times()
    {
        var clock = new FakeTimeProvider();
        var pacer = new SendPacer(clock);
        long sent = 0;
        List<int> releaseSeconds = [];
        for (var second = 0; second < 120; second++)
        {
            var released = pacer.Release(sent, head: Math.Min(second + 1, 60) * 170);
            if (released > sent)
            {
                pacer.RecordSuccess((int)(released - sent));
                sent = released;
                releaseSeconds.Add(second);
            }

            clock.Advance(TimeSpan.FromSeconds(1));
        }

        // The longest wait of 5 s, twice, and then pauses of 10, 20 and 30 s.
        Assert.Equal([5, 11, 21, 41, 71], releaseSeconds);
    }

    [Theory]
    [InlineData(1, null, 1)]
    [InlineData(3, null, 4)]
    [InlineData(20, null, 30)]
    [InlineData(1, 90, 90)]
    [InlineData(1, 86_400, 600)]
    public void The_pause_after_a_failure_doubles_or_is_what_the_receiver_asked(int failures, int? retryAfter, int pause)
    {
        var clock = new FakeTimeProvider();
        var pacer = new SendPacer(clock);
        for (var failure = 0; failure < failures; failure++)
        {
            pacer.RecordFailure(retryAfter * TimeSpan.FromSeconds(1));
        }

        clock.Advance(TimeSpan.FromSeconds(pause - 0.1));
        Assert.False(pacer.MayTry);
        clock.Advance(TimeSpan.FromSeconds(0.1));
        Assert.True(pacer.MayTry);
    }
}
