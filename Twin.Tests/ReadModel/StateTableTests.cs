using Twin.Host.ReadModel;

namespace Twin.Tests.ReadModel;

/// <summary>The table behind the fleet view.</summary>
public sealed class StateTableTests
{
    [Fact]
    public void Any_mix_of_changes_and_listings_agrees_with_a_sorted_dictionary()
    {
        var random = new Random(1);
        var table = new StateTable();
        var expected = new SortedDictionary<string, KeptState>(NaturalOrder.Instance);
        for (var step = 0; step < 5000; step++)
        {
            var unit = $"unit-{random.Next(40)}";
            switch (random.Next(10))
            {
                case 0:
                    Assert.Equal(expected.Values, table.List());
                    break;
                case < 6:
                    expected.Remove(unit);
                    table.Remove(unit);
                    break;
                default:
                    expected[unit] = table.Find(unit) ?? table.Add(unit, SampleStates.Create(unit));
                    break;
            }

            Assert.Equal(expected.Count, table.Count);
            Assert.Same(expected.GetValueOrDefault(unit), table.Find(unit));
        }
    }
}
