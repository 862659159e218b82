using System.Security.Cryptography;
using System.Text;

namespace Twin.Host.Notifications;

/// <summary>The symmetric signature of the Standard Webhooks specification 1.0.0.</summary>
internal static class WebhookSignature
{
    /// <summary>The <c>webhook-signature</c> header: <c>v1,</c> and the base64 HMAC-SHA256 of <c>id.timestamp.body</c>.</summary>
    public static string Create(byte[] key, string id, long unixSeconds, byte[] body)
    {
        byte[] signed = [.. Encoding.UTF8.GetBytes($"{id}.{unixSeconds}."), .. body];
        return $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, signed))}";
    }
}
