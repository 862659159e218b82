namespace Twin.Host.Access;

/// <summary>
/// Signs clients in by a certificate or a password, for MQTT and HTTP alike. It also knows the connections that are open, and
/// ends those whose account or CA has gone.
/// </summary>
internal sealed partial class Authenticator(AccessOptions access, ILogger<Authenticator> log)
{
    /// <summary>Locked while a connection is ended too, so that none is ended once its watch has been disposed.</summary>
    private readonly HashSet<SignInWatch> watches = [];

    /// <summary>A certificate that is shown decides alone, whatever name and password come with it.</summary>
    /// <returns>Null when the client is refused. For a certificate, <see cref="WhyIsRefused"/> tells the cause.</returns>
    public async ValueTask<SignIn?> SignInAsync(
        ShownCertificate? certificate, string? name, string? password, CancellationToken cancellation)
    {
        if (certificate is null)
        {
            var account = await access.Users.SignInAsync(name, password, cancellation);
            return account is null ? null : new SignIn(account);
        }

        var holder = access.Users.Find(certificate.CommonName);
        return holder is null || FindTrustProblem(certificate) is not null ? null : new SignIn(holder, certificate);
    }

    /// <summary>Trust is judged first, so that a stranger does not learn which users there are.</summary>
    public string WhyIsRefused(ShownCertificate certificate)
    {
        if (FindTrustProblem(certificate) is { } problem)
        {
            return problem;
        }

        return certificate.CommonName is { } name
            ? $"the certificate's common name {Spelling.Quote(name)} is no user"
            : $"the certificate of {Spelling.Quote(certificate.Subject)} must have one common name, which is the user";
    }

    /// <summary>Until the result is disposed, <paramref name="disconnect"/> is called if the sign-in lapses.</summary>
    public IDisposable Watch(SignIn signIn, Action disconnect)
    {
        var watch = new SignInWatch(this, signIn, disconnect);
        lock (watches)
        {
            watches.Add(watch);
        }

        // The files may have been reloaded since the client signed in.
        EndIfLapsed(watch);
        return watch;
    }

    /// <summary>Call it when the users or the CAs have been replaced.</summary>
    public void EndLapsedSignIns()
    {
        List<SignInWatch> open;
        lock (watches)
        {
            open = [.. watches];
        }

        open.ForEach(EndIfLapsed);
    }

    private string? FindTrustProblem(ShownCertificate certificate)
    {
        var problem = access.Tls?.ClientAuthorities is { } trusted ? certificate.FindProblem(trusted) : "was not asked for";
        return problem is null ? null : $"the certificate of {Spelling.Quote(certificate.Subject)} {problem}";
    }

    private string? WhyHasLapsed(SignIn signIn)
    {
        var account = access.Users.Find(signIn.User.Name);
        if (account is null)
        {
            return "the user was removed";
        }

        if (account.Version != signIn.Account.Version)
        {
            return "the user's password, role or units have changed";
        }

        return signIn.Certificate is null ? null : FindTrustProblem(signIn.Certificate);
    }

    private void EndIfLapsed(SignInWatch watch)
    {
        if (WhyHasLapsed(watch.SignIn) is not { } reason)
        {
            return;
        }

        lock (watches)
        {
            var wasOpen = watches.Remove(watch);
            if (wasOpen)
            {
                watch.Disconnect();
                LogDisconnected(watch.SignIn.User.Name, reason);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Disconnected a client of {User}: {Reason}")]
    private partial void LogDisconnected(string user, string reason);

    /// <summary>An open connection or request, and how to end it.</summary>
    private sealed class SignInWatch(Authenticator owner, SignIn signIn, Action disconnect) : IDisposable
    {
        public SignIn SignIn => signIn;

        public void Disconnect() => disconnect();

        public void Dispose()
        {
            lock (owner.watches)
            {
                owner.watches.Remove(this);
            }
        }
    }
}
