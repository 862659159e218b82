namespace Twin.Actors.Mirrors;

/// <summary>A real unit's present diagnosis. It raises an event only when the explanation changes.</summary>
internal sealed class StandingDiagnosis(ImmutableArray<Candidate> stored, MirrorEvents events)
{
    public ImmutableArray<Candidate> Candidates { get; private set; } = stored;

    /// <summary>Call when the unit agrees with its twin.</summary>
    public void Withdraw()
    {
        if (!Candidates.IsEmpty)
        {
            Candidates = [];
            events.Raise(new Diagnosed(Candidates));
        }
    }

    /// <summary>False if nothing changes, because the list is empty or as before.</summary>
    public bool TryReplace(ImmutableArray<Candidate> candidates)
    {
        if (candidates.IsEmpty || candidates.SequenceEqual(Candidates))
        {
            return false;
        }

        if (!GetFirstRankedFaults(candidates).SetEquals(GetFirstRankedFaults(Candidates)))
        {
            events.Raise(new Diagnosed(candidates));
        }

        Candidates = candidates;
        return true;
    }

    /// <summary>The faults with the best score, without their sizes: a drift that grows is still the same explanation.</summary>
    private static HashSet<Fault> GetFirstRankedFaults(ImmutableArray<Candidate> candidates)
    {
        var firstRanked = candidates.Where(candidate => candidate.Score == candidates[0].Score);
        return [.. firstRanked.Select(candidate => candidate.Fault with { Volts = null, Value = null })];
    }
}
