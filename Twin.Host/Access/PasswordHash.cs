using System.Security.Cryptography;

namespace Twin.Host.Access;

/// <summary>A salted password hash, written as <c>pbkdf2-sha512$ROUNDS$SALT$HASH</c>.</summary>
internal sealed class PasswordHash(int rounds, byte[] salt, byte[] hash)
{
    /// <summary>OWASP's figure for PBKDF2-HMAC-SHA512.</summary>
    public const int DefaultRounds = 210_000;

    private const string Scheme = "pbkdf2-sha512";
    private const int MaxRounds = 10_000_000;
    private const int SaltBytes = 16;
    private const int HashBytes = 32;

    public static PasswordHash Of(string password, int rounds = DefaultRounds)
    {
        var salt = RandomNumberGenerator.GetBytes(SaltBytes);
        return new PasswordHash(rounds, salt, Derive(password, salt, rounds));
    }

    public static PasswordHash? Parse(string text)
    {
        byte[] salt = new byte[SaltBytes], hash = new byte[HashBytes];
        return text.Split('$') is [Scheme, var count, var saltText, var hashText]
            && int.TryParse(count, out var rounds) && rounds is > 0 and <= MaxRounds
            && Fills(salt, saltText) && Fills(hash, hashText)
            ? new PasswordHash(rounds, salt, hash)
            : null;
    }

    public bool Matches(string password) => CryptographicOperations.FixedTimeEquals(hash, Derive(password, salt, rounds));

    public override string ToString() => $"{Scheme}${rounds}${Convert.ToBase64String(salt)}${Convert.ToBase64String(hash)}";

    private static bool Fills(byte[] bytes, string base64) =>
        Convert.TryFromBase64String(base64, bytes, out var read) && read == bytes.Length;

    private static byte[] Derive(string password, byte[] salt, int rounds) =>
        Rfc2898DeriveBytes.Pbkdf2(password, salt, rounds, HashAlgorithmName.SHA512, HashBytes);
}
