using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Security.Cryptography;
using System.Text;

namespace Twin.Host.Access;

internal sealed record Account(User User, PasswordHash Password);

/// <summary>Who may use the service, over MQTT and HTTP alike.</summary>
internal sealed class Users(IEnumerable<Account> accounts)
{
    /// <summary>Hashing is slow by design, so a flood of wrong passwords gets one core and no more.</summary>
    private static readonly SemaphoreSlim Hashing = new(1);

    /// <summary>An unknown name costs as much time as a known one.</summary>
    private static readonly Lazy<PasswordHash> Decoy = new(() => PasswordHash.Of(Guid.NewGuid().ToString()));

    private readonly FrozenDictionary<string, Account> byName = accounts.ToFrozenDictionary(account => account.User.Name);
    private readonly byte[] key = RandomNumberGenerator.GetBytes(32);

    /// <summary>HTTP sends the password with every request; once it is proven, a keyed digest of it will do.</summary>
    private readonly ConcurrentDictionary<string, byte[]> proven = new();

    public static Users None { get; } = new([]);

    /// <summary>There are no users, so everyone may operate.</summary>
    public bool Open => byName.Count == 0;

    /// <summary>The user of a name that has already signed in.</summary>
    public User? Find(string? name) => Open ? User.Anyone : byName.GetValueOrDefault(name ?? "")?.User;

    /// <summary>The user, or null when the name or the password is wrong.</summary>
    public async ValueTask<User?> SignInAsync(string? name, string? password, CancellationToken cancellation)
    {
        if (Open)
        {
            return User.Anyone;
        }

        if (name is null || password is null)
        {
            return null;
        }

        var account = byName.GetValueOrDefault(name);
        var digest = HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(password));
        if (IsProven(name, digest))
        {
            return account?.User;
        }

        await Hashing.WaitAsync(cancellation);
        try
        {
            if (!IsProven(name, digest) && !(account?.Password ?? Decoy.Value).Matches(password))
            {
                return null;
            }

            proven[name] = digest;
            return account?.User;
        }
        finally
        {
            Hashing.Release();
        }
    }

    private bool IsProven(string name, byte[] digest) =>
        proven.TryGetValue(name, out var known) && CryptographicOperations.FixedTimeEquals(known, digest);
}
