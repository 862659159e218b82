using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Twin.Host.Formats.Alarms;

/// <summary>Reads a fleet file's <c>notify</c>. No error repeats a URL or a secret, since errors end up in logs.</summary>
internal static class ReceiverReader
{
    public const int MaxReceivers = 20;

    private const string SecretPrefix = "whsec_";
    private const string Example = "{ url: \"https://host/path\", format: json }";

    public static ImmutableArray<Receiver> ReadAll(DocumentNode node, Func<string, string?>? readVariable)
    {
        if (node is not Sequence list)
        {
            throw node.Error($"expected a list of receivers, each like {Example}");
        }

        if (list.Values.Length > MaxReceivers)
        {
            throw list.Error($"a fleet has at most {MaxReceivers} receivers");
        }

        List<Receiver> receivers = [];
        foreach (var item in list.Values)
        {
            var receiver = Read(item, number: receivers.Count + 1, readVariable);
            if (receivers.Exists(other => other.Key == receiver.Key || other.Name == receiver.Name))
            {
                throw item.Error("this receiver, or its name, is given twice");
            }

            receivers.Add(receiver);
        }

        return [.. receivers];
    }

    private static Receiver Read(DocumentNode item, int number, Func<string, string?>? readVariable)
    {
        // With no space after "url:", YAML makes the URL a key, and the error for an unknown key would show it.
        if (item is not Mapping given || given.Entries.Any(entry => entry.Key.Contains('/')))
        {
            throw item.Error($"expected a receiver like {Example}");
        }

        var map = item.AsMappingWithKeys("name", "url", "format", "severity", "secret_env");
        var name = map["name"] is { } nameNode ? ReadName(nameNode) : null;
        var url = ReadUrl(map.Require("url"));
        var format = map["format"]?.ReadEnum<ReceiverFormat>() ?? ReceiverFormat.Json;
        var severity = map["severity"]?.ReadEnum<AlarmSeverity>() ?? AlarmSeverity.Info;
        var settingsHash = SHA256.HashData(Encoding.UTF8.GetBytes($"{format.Wire()} {severity.Wire()} {url.AbsoluteUri}"));
        return new Receiver
        {
            Name = name ?? $"notify.{number}",
            Key = $"notify/{name ?? Convert.ToHexStringLower(settingsHash)}",
            Url = url,
            Format = format,
            Severity = severity,
            SigningKey = map["secret_env"] is { } variable ? ReadSigningKey(variable, readVariable) : null,
        };
    }

    private static string ReadName(DocumentNode node)
    {
        var name = node.ReadText().Trim();
        if (!UnitId.IsValid(name))
        {
            throw node.Error($"a receiver is named like a unit, and {UnitId.Rule}");
        }

        return name;
    }

    private static Uri ReadUrl(DocumentNode node)
    {
        if (!Uri.TryCreate(node.ReadText().Trim(), UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw node.Error("expected a URL that begins with http:// or https://");
        }

        return url;
    }

    /// <summary>Standard Webhooks writes a secret as <c>whsec_</c> and base64, and its libraries do without the prefix.</summary>
    private static byte[]? ReadSigningKey(DocumentNode node, Func<string, string?>? readVariable)
    {
        var variable = node.ReadText().Trim();
        var isName = variable.Length > 0 && variable.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_');
        if (!isName || variable.StartsWith(SecretPrefix, StringComparison.Ordinal))
        {
            throw node.Error("give the name of an environment variable, not the secret itself");
        }

        if (readVariable is null)
        {
            return null;
        }

        var secret = readVariable(variable)?.Trim();
        if (string.IsNullOrEmpty(secret))
        {
            throw node.Error($"the environment variable {Spelling.Quote(variable)} is not set");
        }

        if (!secret.StartsWith(SecretPrefix, StringComparison.Ordinal))
        {
            return Base64.IsValid(secret) ? Convert.FromBase64String(secret) : Encoding.UTF8.GetBytes(secret);
        }

        var encoded = secret[SecretPrefix.Length..];
        if (encoded.Length == 0 || !Base64.IsValid(encoded))
        {
            throw node.Error($"in {Spelling.Quote(variable)}, what follows {SecretPrefix} is not base64");
        }

        return Convert.FromBase64String(encoded);
    }
}
