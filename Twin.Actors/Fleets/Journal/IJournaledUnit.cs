namespace Twin.Actors.Fleets.Journal;

/// <summary>A unit that can be stored. Its record is built once for each commit, however often the unit has changed.</summary>
internal interface IJournaledUnit
{
    UnitRecord ToRecord();
}
