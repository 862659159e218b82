using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Live;

/// <summary>A unit that was removed. It is remembered so that its <c>seq</c> continues if it is added again.</summary>
internal sealed class RetiredUnit(UnitRecord record) : IJournaledUnit
{
    public UnitRecord ToRecord() => record;
}
