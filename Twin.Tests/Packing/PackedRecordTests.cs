using System.Text;
using Twin.Actors.Mirrors;
using Twin.Actors.Packing;
using Twin.Actors.Units;
using Twin.Tests.Support;

namespace Twin.Tests.Packing;

/// <summary>The records that the service packs.</summary>
public sealed class PackedRecordTests
{
    [Fact]
    public void Every_field_of_a_units_checkpoint_comes_back() => AssertEveryFieldComesBack<UnitCheckpoint>();

    [Fact]
    public void Every_field_of_a_mirrors_checkpoint_comes_back() => AssertEveryFieldComesBack<MirrorCheckpoint>();

    [Fact]
    public void Every_field_of_a_state_comes_back() => AssertEveryFieldComesBack<UnitState>();

    /// <summary>
    /// Each line of the file has a checkpoint as format 2 stored it, and as JSON. Some have every member, and others leave out
    /// those that are blank. So this fails if a member is renamed or removed, or gets another type or default. Only add lines.
    /// </summary>
    [Fact]
    public void A_stored_checkpoint_still_means_what_it_did()
    {
        var lines = File.ReadAllLines(Repo.PathTo("Twin.Tests/Packing/stored-checkpoints.tsv"));

        Assert.NotEmpty(lines);
        foreach (var columns in lines.Select(line => line.Split('\t')))
        {
            var stored = Convert.FromBase64String(columns[1]);
            var json = Encoding.UTF8.GetBytes(columns[2]);
            Assert.True(Packer.IsStoredForm(stored));
            if (columns[0] == "unit")
            {
                AssertSameValues(UnitCheckpoint.FromStored(json), UnitCheckpoint.FromStored(stored));
            }
            else
            {
                AssertSameValues(MirrorCheckpoint.FromStored(json), MirrorCheckpoint.FromStored(stored));
            }
        }
    }

    private static void AssertEveryFieldComesBack<T>()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var filled = new FilledRecords(seed).Create<T>();
            AssertSameValues(filled, Packer.Unpack<T>(Packer.Pack(filled)));
        }
    }

    private static void AssertSameValues(object? expected, object? actual) =>
        Assert.Equal(FilledRecords.ListValues(expected), FilledRecords.ListValues(actual));
}
