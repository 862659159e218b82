namespace Twin.Actors.Fleets.Journal;

/// <summary>A unit that can be stored. Its record is taken once for each commit, however often it has changed.</summary>
internal interface IJournaledUnit
{
    UnitRecord ToRecord();
}
