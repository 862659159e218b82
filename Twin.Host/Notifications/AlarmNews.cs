using Twin.Host.Alarms;

namespace Twin.Host.Notifications;

/// <summary>Something that a receiver is told: that an alarm is active, or that it has cleared.</summary>
/// <param name="FormerSeverity">The lower severity under which the receiver already knows the alarm, if it does.</param>
internal sealed record AlarmNews(UnitAlarm Alarm, AlarmSeverity? FormerSeverity = null)
{
    /// <summary>
    /// What a run of notices means to one receiver. An alarm that was raised and then changed is told once, as it stood last.
    /// A new message or an acknowledgement by itself is no news, because it should wake nobody.
    /// </summary>
    public static List<AlarmNews> FromNotices(IEnumerable<AlarmNotice> notices, AlarmSeverity leastSeverity)
    {
        List<AlarmNews> news = [];
        foreach (var history in notices.GroupBy(notice => notice.Alarm.Id))
        {
            if (history.FirstOrDefault(notice => notice.Kind is NoticeKind.Raised or NoticeKind.Escalated) is { } first)
            {
                var lastActive = history.Last(notice => notice.Kind != NoticeKind.Cleared);
                var wasKnown = first.FormerSeverity >= leastSeverity;
                news.Add(new AlarmNews(lastActive.Alarm, wasKnown ? first.FormerSeverity : null));
            }

            if (history.Last() is { Kind: NoticeKind.Cleared } cleared)
            {
                news.Add(new AlarmNews(cleared.Alarm));
            }
        }

        return news.FindAll(item => item.Alarm.Severity >= leastSeverity);
    }
}
