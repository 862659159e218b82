using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Security.Cryptography;
using System.Text;

namespace Twin.Host.Access;

/// <summary>The service's users. It checks their passwords, for MQTT and HTTP alike.</summary>
internal sealed class UserDirectory(IEnumerable<Account> accounts)
{
    private const int DigestKeyBytes = 32;

    /// <summary>Passwords are hashed one at a time. That is slow by design, so a flood of wrong ones gets one core.</summary>
    private static readonly SemaphoreSlim HashingLock = new(1);

    /// <summary>Checked in place of an unknown user's hash, so that the time taken does not show which names exist.</summary>
    private static readonly Lazy<PasswordHash> DecoyHash = new(() => PasswordHash.Create(Guid.NewGuid().ToString()));

    private readonly FrozenDictionary<string, Account> accountsByName = accounts.ToFrozenDictionary(account => account.User.Name);
    private readonly byte[] digestKey = RandomNumberGenerator.GetBytes(DigestKeyBytes);

    /// <summary>
    /// A quick keyed digest of each user's password, once that has passed the slow hash. HTTP sends it with every request.
    /// </summary>
    private readonly ConcurrentDictionary<string, byte[]> verifiedDigests = new();

    public static UserDirectory None { get; } = new([]);

    /// <summary>Whether there are no users, so that every client is an operator.</summary>
    public bool AllowsAnonymous => accountsByName.Count == 0;

    /// <summary>Looks up the name of a client that has already signed in. It checks no password.</summary>
    public User? Find(string? name) => AllowsAnonymous ? User.Anonymous : accountsByName.GetValueOrDefault(name ?? "")?.User;

    /// <returns>The user, or null when the name or the password is wrong.</returns>
    public async ValueTask<User?> SignInAsync(string? name, string? password, CancellationToken cancellation)
    {
        if (AllowsAnonymous)
        {
            return User.Anonymous;
        }

        if (name is null || password is null)
        {
            return null;
        }

        var account = accountsByName.GetValueOrDefault(name);
        var digest = HMACSHA256.HashData(digestKey, Encoding.UTF8.GetBytes(password));
        if (IsVerified(name, digest))
        {
            return account?.User;
        }

        await HashingLock.WaitAsync(cancellation);
        try
        {
            // Another request may have verified the same password while this one waited.
            if (IsVerified(name, digest))
            {
                return account?.User;
            }

            var hash = account?.Password ?? DecoyHash.Value;
            if (!hash.Matches(password))
            {
                return null;
            }

            verifiedDigests[name] = digest;
            return account?.User;
        }
        finally
        {
            HashingLock.Release();
        }
    }

    private bool IsVerified(string name, byte[] digest) =>
        verifiedDigests.TryGetValue(name, out var verified) && CryptographicOperations.FixedTimeEquals(verified, digest);
}
