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

    /// <summary>Hashes a password with a new random salt.</summary>
    public static PasswordHash Create(string password, int rounds = DefaultRounds)
    {
        var salt = RandomNumberGenerator.GetBytes(SaltBytes);
        return new PasswordHash(rounds, salt, Derive(password, salt, rounds));
    }

    /// <summary>Reads what <see cref="ToString"/> writes; null when the text is anything else.</summary>
    public static PasswordHash? Parse(string text)
    {
        if (text.Split('$') is not [Scheme, var roundsText, var saltText, var hashText])
        {
            return null;
        }

        if (!int.TryParse(roundsText, out var rounds) || rounds is <= 0 or > MaxRounds)
        {
            return null;
        }

        var salt = DecodeBase64(saltText, SaltBytes);
        var hash = DecodeBase64(hashText, HashBytes);
        if (salt is null || hash is null)
        {
            return null;
        }

        return new PasswordHash(rounds, salt, hash);
    }

    /// <summary>Slow by design. The comparison takes the same time wherever the hashes differ.</summary>
    public bool Matches(string password) => CryptographicOperations.FixedTimeEquals(hash, Derive(password, salt, rounds));

    public override string ToString() => $"{Scheme}${rounds}${Convert.ToBase64String(salt)}${Convert.ToBase64String(hash)}";

    /// <returns>Null unless the text holds exactly that many bytes.</returns>
    private static byte[]? DecodeBase64(string text, int length)
    {
        var bytes = new byte[length];
        var fits = Convert.TryFromBase64String(text, bytes, out var decodedLength);
        return fits && decodedLength == length ? bytes : null;
    }

    private static byte[] Derive(string password, byte[] salt, int rounds) =>
        Rfc2898DeriveBytes.Pbkdf2(password, salt, rounds, HashAlgorithmName.SHA512, HashBytes);
}
