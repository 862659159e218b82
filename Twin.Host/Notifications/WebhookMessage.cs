using System.Security.Cryptography;
using System.Text;
using Twin.Host.Alarms;
using Twin.Host.Formats.Alarms;

namespace Twin.Host.Notifications;

/// <summary>One request to a receiver.</summary>
/// <param name="Id">The <c>webhook-id</c>. The same notices always give the same one, so a receiver can tell a repeat.</param>
/// <param name="NoticeCount">How many of the notices that it was offered it stands for.</param>
/// <param name="AlarmCount">How many alarms it tells of. With none, it is not sent.</param>
internal sealed record WebhookMessage(string Id, byte[] Body, int NoticeCount, int AlarmCount)
{
    /// <summary>Within the 1 MiB that nginx takes by default.</summary>
    public const int MaxBytes = 1_000_000;

    private const int IdBytes = 16;

    /// <summary>A message that turns out too large is made again, aiming at this share of the limit.</summary>
    private const double Fill = 0.95;

    /// <summary>The message for as many of the first notices as fit, and at least one.</summary>
    public static WebhookMessage Compose(Receiver receiver, List<AlarmNotice> notices, int maxBytes, DateTime now)
    {
        var count = notices.Count;
        while (true)
        {
            var news = AlarmNews.FromNotices(notices.Take(count), receiver.Severity);
            var body = WriteBody(receiver.Format, news, now);
            if (body.Length <= maxBytes || count == 1)
            {
                return new WebhookMessage(CreateId(receiver, notices[0], notices[count - 1]), body, count, news.Count);
            }

            count = Math.Max(1, (int)(Fill * count * maxBytes / body.Length));
        }
    }

    private static byte[] WriteBody(ReceiverFormat format, List<AlarmNews> news, DateTime now) => format switch
    {
        ReceiverFormat.Alertmanager => AlertmanagerBody.Write(news, now),
        ReceiverFormat.Text => ChatText.Write(news),
        _ => TwinJson.ToUtf8(new AlarmBatch([.. news.Select(item => item.Alarm)])),
    };

    /// <summary>The alarm's time keeps the ids of a new store, whose positions begin again, apart from the old one's.</summary>
    private static string CreateId(Receiver receiver, AlarmNotice first, AlarmNotice last)
    {
        var identity = $"{receiver.Key} {first.Position} {last.Position} {last.Alarm.Id} {last.Alarm.Raised:O}";
        return $"msg_{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(identity)), 0, IdBytes)}";
    }
}
