namespace Twin.Host.Access;

/// <summary>An entry of the users file: a user, and the hash of their password.</summary>
internal sealed record Account(User User, PasswordHash Password);
