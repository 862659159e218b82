namespace Twin.Host.Access;

/// <summary>An entry of the users file: a user, and the hash of their password.</summary>
/// <param name="Password">Null for a user who signs in only by a certificate.</param>
internal sealed record Account(User User, PasswordHash? Password)
{
    /// <summary>That of every client of a service that has no users.</summary>
    public static Account Anonymous { get; } = new(User.Anonymous, Password: null);

    /// <summary>A sign-in holds while the account has this version. A reload keeps it only if the entry is unchanged.</summary>
    public Guid Version { get; } = Guid.NewGuid();
}
