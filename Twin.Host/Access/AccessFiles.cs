namespace Twin.Host.Access;

/// <summary>Fills <see cref="AccessOptions"/> from files, which the service then watches.</summary>
internal static class AccessFiles
{
    public static AccessOptions WithUsersFile(this AccessOptions access, string path)
    {
        var users = new UserDirectory([]);
        var files = new WatchedFiles([path], () => users.Replace(UsersFile.Load(path)));
        if (users.IsEmpty)
        {
            throw new InputException($"{path}: holds no users; add one with `twin user add`");
        }

        return access.Watching(files) with { Users = users };
    }

    /// <param name="keyPath">Null when the key is in the certificate's file.</param>
    public static AccessOptions WithCertificateFiles(this AccessOptions access, string path, string? keyPath)
    {
        var tls = new ServerTls();
        var files = new WatchedFiles([path, keyPath], () => tls.Use(Certificates.LoadIdentity(path, keyPath)));
        return access.Watching(files) with { Tls = tls };
    }

    /// <summary>Call it once the users and the service's own certificate have been given.</summary>
    public static AccessOptions WithClientCaFile(this AccessOptions access, string path)
    {
        if (access.Tls is not { } tls)
        {
            throw new InputException("--tls-client-ca goes with --tls-cert");
        }

        if (access.Users.AllowsAnonymous)
        {
            throw new InputException("--tls-client-ca goes with --users, which gives each common name its role");
        }

        return access.Watching(new WatchedFiles([path], () => tls.Use(CertificateAuthorities.Load(path))));
    }

    public static AccessOptions Watching(this AccessOptions access, WatchedFiles files) =>
        access with { WatchedFiles = access.WatchedFiles.Add(files) };
}
