using Microsoft.Extensions.Logging;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// The stored rows that this node could not read. Such a row stays in the store as it is, and the service goes on without it.
/// Each is logged once, however often it is met.
/// </summary>
internal sealed partial class SetAsideRows(ILogger log)
{
    /// <summary>Bounds the memory that a badly damaged store can take. Rows of a kind beyond this are not listed.</summary>
    private const int MaxRowsOfKind = 100_000;

    private readonly Lock gate = new();

    /// <summary>Why each row cannot be read, by its name.</summary>
    private readonly Dictionary<StoredRowKind, Dictionary<string, string>> reasons =
        Enum.GetValues<StoredRowKind>().ToDictionary(kind => kind, _ => new Dictionary<string, string>());

    /// <summary>
    /// Whether an exception from parsing a row means that the row is at fault. Damage can make a parser throw almost anything.
    /// </summary>
    public static bool IsCausedByRow(Exception problem) => problem is not OutOfMemoryException;

    /// <summary>Parses a row. If that throws, the row is set aside and the result is null.</summary>
    /// <param name="parse">It must not use the store, or an outage would look like damage.</param>
    public T? Parse<T>(StoredRowKind kind, Func<string> getName, Func<T> parse)
        where T : class
    {
        try
        {
            return parse();
        }
        catch (Exception problem) when (IsCausedByRow(problem))
        {
            Add(kind, getName(), problem.Message);
            return null;
        }
    }

    public int Count(StoredRowKind kind)
    {
        lock (gate)
        {
            return reasons[kind].Count;
        }
    }

    /// <param name="name">What an operator finds the row by: "event 7 of unit 'a-1'".</param>
    public void Add(StoredRowKind kind, string name, string reason)
    {
        lock (gate)
        {
            if (reasons[kind].Count >= MaxRowsOfKind || reasons[kind].ContainsKey(name))
            {
                return;
            }

            reasons[kind][name] = reason;
        }

        LogSetAside(name, reason);
    }

    /// <summary>Forgets a row that has been replaced, or that is another node's concern now.</summary>
    public void Remove(StoredRowKind kind, string name)
    {
        lock (gate)
        {
            reasons[kind].Remove(name);
        }
    }

    /// <summary>The first rows, each as its name and the reason.</summary>
    public List<string> Describe(int limit)
    {
        lock (gate)
        {
            return [.. reasons.Values.SelectMany(rows => rows).Take(limit).Select(row => $"{row.Key}: {row.Value}")];
        }
    }

    [LoggerMessage(LogLevel.Error, "The stored {Name} cannot be read, and is set aside: {Reason}")]
    private partial void LogSetAside(string name, string reason);
}
