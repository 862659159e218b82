namespace Twin.Host.Access;

/// <summary>The account that a client has proved to be its own.</summary>
/// <param name="Certificate">Its proof; null when that was a password.</param>
internal sealed record SignIn(Account Account, ShownCertificate? Certificate = null)
{
    public User User => Account.User;
}
