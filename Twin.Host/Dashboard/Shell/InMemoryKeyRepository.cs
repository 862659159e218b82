using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.Repositories;

namespace Twin.Host.Dashboard.Shell;

/// <summary>
/// Keeps the keys that sign cookies in memory. None is ever on disk, and a restart, which may have changed the users, signs
/// everyone out.
/// </summary>
internal sealed class InMemoryKeyRepository : IXmlRepository
{
    private ImmutableList<XElement> keys = [];

    public IReadOnlyCollection<XElement> GetAllElements() => keys;

    public void StoreElement(XElement element, string friendlyName) =>
        ImmutableInterlocked.Update(ref keys, stored => stored.Add(element));
}
