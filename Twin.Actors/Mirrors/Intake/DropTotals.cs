namespace Twin.Actors.Mirrors.Intake;

/// <summary>How much all of a node's real units have dropped since it started, by cause. Any thread may use it.</summary>
internal sealed class DropTotals
{
    private readonly long[] counts = new long[Enum.GetValues<DropCause>().Length];

    public long this[DropCause cause] => Interlocked.Read(ref counts[(int)cause]);

    public void Add(DropCause cause, long count) => Interlocked.Add(ref counts[(int)cause], count);
}
