using System.Collections.Frozen;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;

namespace Twin.Host.Access;

/// <summary>The service's users. It checks their passwords, and can be given new users while the service runs.</summary>
internal sealed class UserDirectory(IEnumerable<Account> accounts)
{
    private const int DigestKeyBytes = 32;

    /// <summary>Passwords are hashed one at a time. That is slow by design, so a flood of wrong ones gets one core.</summary>
    private static readonly SemaphoreSlim HashingLock = new(1);

    /// <summary>Checked in place of an unknown user's hash, so that the time taken does not show which names exist.</summary>
    private static readonly Lazy<PasswordHash> DecoyHash = new(() => PasswordHash.Create(Guid.NewGuid().ToString()));

    private readonly byte[] digestKey = RandomNumberGenerator.GetBytes(DigestKeyBytes);

    /// <summary>
    /// A quick keyed digest of each password, once that has passed the slow hash. HTTP sends it with every request.
    /// </summary>
    private readonly ConditionalWeakTable<PasswordHash, byte[]> verifiedDigests = [];

    private volatile FrozenDictionary<string, Account> accountsByName = accounts.ToFrozenDictionary(account => account.User.Name);

    public static UserDirectory None { get; } = new([]) { AllowsAnonymous = true };

    /// <summary>Whether every client is an operator. A directory that has lost its last user lets nobody in.</summary>
    public bool AllowsAnonymous { get; private init; }

    public bool IsEmpty => accountsByName.Count == 0;

    /// <summary>Looks up a name. It checks no password.</summary>
    public Account? Find(string? name) => AllowsAnonymous ? Account.Anonymous : accountsByName.GetValueOrDefault(name ?? "");

    /// <summary>Whether the user is still there, with the same role and units, and has been so all along.</summary>
    public bool StillHas(User user) => ReferenceEquals(Find(user.Name)?.User, user);

    /// <summary>Puts these accounts in the place of all that there were.</summary>
    public void Replace(IEnumerable<Account> newAccounts) =>
        accountsByName = newAccounts.Select(KeepUnchanged).ToFrozenDictionary(account => account.User.Name);

    /// <returns>The account, or null when the name or the password is wrong.</returns>
    public async ValueTask<Account?> SignInAsync(string? name, string? password, CancellationToken cancellation)
    {
        if (AllowsAnonymous)
        {
            return Account.Anonymous;
        }

        if (name is null || password is null)
        {
            return null;
        }

        var account = accountsByName.GetValueOrDefault(name);
        var hash = account?.Password ?? DecoyHash.Value;
        var digest = HMACSHA256.HashData(digestKey, Encoding.UTF8.GetBytes(password));
        if (IsVerified(hash, digest))
        {
            return account;
        }

        await HashingLock.WaitAsync(cancellation);
        try
        {
            // Another request may have verified the same password while this one waited.
            if (IsVerified(hash, digest))
            {
                return account;
            }

            if (!hash.Matches(password))
            {
                return null;
            }

            verifiedDigests.AddOrUpdate(hash, digest);
            return account;
        }
        finally
        {
            HashingLock.Release();
        }
    }

    /// <summary>Reuses the present account, or its user, where the new one says the same. Sign-ins hang on those.</summary>
    private Account KeepUnchanged(Account account)
    {
        var old = accountsByName.GetValueOrDefault(account.User.Name);
        if (old is null || old.User.Role != account.User.Role || !old.User.Units.SequenceEqual(account.User.Units))
        {
            return account;
        }

        var hasSamePassword = old.Password?.ToString() == account.Password?.ToString();
        return hasSamePassword ? old : new Account(old.User, account.Password);
    }

    private bool IsVerified(PasswordHash hash, byte[] digest) =>
        verifiedDigests.TryGetValue(hash, out var verified) && CryptographicOperations.FixedTimeEquals(verified, digest);
}
