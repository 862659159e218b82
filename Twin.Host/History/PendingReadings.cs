using Twin.Actors.Mirrors;

namespace Twin.Host.History;

/// <summary>Some of one unit's waiting samples, oldest first.</summary>
internal sealed record UnitBatch(string Unit, PendingSample[] Samples);

/// <summary>The samples that wait to be stored, by unit. Units are served in turn. Any thread may call it.</summary>
internal sealed class PendingReadings
{
    /// <summary>About 300 MB. While 50,000 units send 25,000 samples a second, 625,000 are waiting for their turn.</summary>
    public const int Capacity = 1_000_000;

    /// <summary>Keeps one row, and so one job of the store's thread, small.</summary>
    public const int MaxSamplesInBatch = 250;

    private readonly Lock gate = new();
    private readonly Dictionary<string, List<PendingSample>> samplesByUnit = [];

    /// <summary>The units that have samples, in the order of their turns. One may be listed after it has been emptied.</summary>
    private readonly Queue<string> turns = [];

    /// <summary>Units with an incident or a full batch, which do not wait for their turn.</summary>
    private readonly HashSet<string> urgentUnits = [];

    private int count;

    public int Count => Volatile.Read(ref count);

    /// <returns>False if the queue is full, and the sample is lost.</returns>
    public bool TryAdd(string unit, SampleReadings sample, bool isIncident)
    {
        lock (gate)
        {
            if (count >= Capacity)
            {
                return false;
            }

            var waiting = GetOrAddQueue(unit);
            waiting.Add(new PendingSample(sample, isIncident, previous: waiting.Count > 0 ? waiting[^1] : null));
            count++;
            if (isIncident || waiting.Count >= MaxSamplesInBatch)
            {
                urgentUnits.Add(unit);
            }

            return true;
        }
    }

    /// <summary>Puts back a batch that could not be stored. Stored samples need not be in order of time.</summary>
    public void PutBack(UnitBatch batch)
    {
        lock (gate)
        {
            GetOrAddQueue(batch.Unit).AddRange(batch.Samples);
            count += batch.Samples.Length;
        }
    }

    /// <summary>The urgent units, and then the next so many in turn.</summary>
    public List<string> ListDueUnits(int maxInTurn)
    {
        lock (gate)
        {
            var due = new HashSet<string>(urgentUnits);
            urgentUnits.Clear();
            for (var taken = 0; taken < maxInTurn && turns.Count > 0; taken++)
            {
                due.Add(turns.Dequeue());
            }

            return [.. due];
        }
    }

    /// <summary>Takes all of a unit's samples, in batches.</summary>
    public List<UnitBatch> Take(string unit)
    {
        lock (gate)
        {
            if (!samplesByUnit.TryGetValue(unit, out var waiting))
            {
                return [];
            }

            samplesByUnit.Remove(unit);
            count -= waiting.Count;
            return [.. waiting.Chunk(MaxSamplesInBatch).Select(samples => new UnitBatch(unit, samples))];
        }
    }

    private List<PendingSample> GetOrAddQueue(string unit)
    {
        if (!samplesByUnit.TryGetValue(unit, out var waiting))
        {
            waiting = [];
            samplesByUnit.Add(unit, waiting);
            turns.Enqueue(unit);
        }

        return waiting;
    }
}
