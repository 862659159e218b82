using System.Net;
using System.Net.Http.Headers;
using System.Net.Mime;
using System.Net.Sockets;
using System.Text;
using Twin.Host.Formats.Alarms;

namespace Twin.Host.Notifications;

/// <summary>Why a receiver did not take a message.</summary>
/// <param name="Reason">In our own words: the library's and the receiver's may repeat the URL.</param>
/// <param name="Status">Null if there was no answer.</param>
internal sealed record WebhookFailure(string Reason, HttpStatusCode? Status = null, TimeSpan? RetryAfter = null);

/// <summary>Posts to one receiver's URL, and nowhere else: a redirect counts as a failure.</summary>
internal sealed class WebhookClient(Receiver receiver, TimeProvider clock) : IDisposable
{
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(15);

    private readonly HttpClient http = new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = !receiver.Url.IsLoopback,

        // No span is made, since it would hold the URL.
        ActivityHeadersPropagator = null,

        // A new connection looks the host up again.
        PooledConnectionLifetime = TimeSpan.FromMinutes(2),
    })
    {
        Timeout = AnswerTimeout,
    };

    /// <param name="id">The same for every attempt at one message.</param>
    /// <returns>Null if the receiver took it.</returns>
    public async Task<WebhookFailure?> PostAsync(string id, byte[] body, CancellationToken cancellation)
    {
        try
        {
            using var request = CreateRequest(id, body);
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            return response.IsSuccessStatusCode ? null : DescribeRefusal(response);
        }
        catch (HttpRequestException problem)
        {
            var cause = (problem.InnerException as SocketException)?.SocketErrorCode.ToString();
            return new WebhookFailure($"it cannot be reached ({cause ?? problem.HttpRequestError.ToString()})");
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return new WebhookFailure($"it did not answer within {AnswerTimeout.TotalSeconds} s");
        }
    }

    public void Dispose() => http.Dispose();

    private WebhookFailure DescribeRefusal(HttpResponseMessage response)
    {
        var status = (int)response.StatusCode;
        var note = status is >= 300 and < 400 ? ", and redirects are not followed" : "";
        var retryAfter = response.Headers.RetryAfter?.Delta ?? (response.Headers.RetryAfter?.Date - clock.GetUtcNow());
        return new WebhookFailure($"it answered {status}{note}", response.StatusCode, retryAfter);
    }

    private HttpRequestMessage CreateRequest(string id, byte[] body)
    {
        var url = receiver.Format == ReceiverFormat.Alertmanager ? AlertmanagerBody.Locate(receiver.Url) : receiver.Url;
        var request = new HttpRequestMessage(HttpMethod.Post, url) { Content = new ByteArrayContent(body) };
        request.Content.Headers.ContentType = new MediaTypeHeaderValue(MediaTypeNames.Application.Json);
        request.Headers.UserAgent.ParseAdd("backlight-twin");

        var unixSeconds = clock.GetUtcNow().ToUnixTimeSeconds();
        request.Headers.Add("webhook-id", id);
        request.Headers.Add("webhook-timestamp", $"{unixSeconds}");
        if (receiver.SigningKey is { } key)
        {
            request.Headers.Add("webhook-signature", WebhookSignature.Create(key, id, unixSeconds, body));
        }

        // HttpClient ignores a name and password in a URL.
        if (url.UserInfo.Length > 0)
        {
            var credentials = Uri.UnescapeDataString(url.UserInfo.Contains(':') ? url.UserInfo : $"{url.UserInfo}:");
            var encoded = Convert.ToBase64String(Encoding.UTF8.GetBytes(credentials));
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", encoded);
        }

        return request;
    }
}
