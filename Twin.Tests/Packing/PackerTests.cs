using System.Text.Json.Serialization;
using Twin.Actors.Packing;

namespace Twin.Tests.Packing;

/// <summary>The packed form, against bytes that were worked out from its description in docs/storage.md.</summary>
public sealed class PackerTests
{
    // FNV-1a's published test vectors are e40c292c for "a", e70c2de5 for "b" and bf9cf968 for "foobar". A key is 2 + hash
    // mod 65,534, low byte first.
    private const string KeyOfA = "48F1";
    private const string KeyOfB = "01FC";
    private const string KeyOfFoobar = "A678";
    private const string End = "0000";

    [Fact]
    public void A_record_is_its_members_keys_and_values()
    {
        var packed = Packer.Pack(new Example(Count: -65, Volts: 1.5, Name: "µ"));

        // -65 is written as 129, in two groups of seven bits. 1.5 is 0x3FF8 and six bytes of 0. µ is C2 B5 in UTF-8.
        Assert.Equal($"{KeyOfA}8101{KeyOfB}000000000000F83F{KeyOfFoobar}03C2B5{End}", Convert.ToHexString(packed));
    }

    [Fact]
    public void A_member_is_left_out_only_if_it_is_as_in_a_blank_record()
    {
        Assert.Equal(End, Convert.ToHexString(Packer.Pack(new Example())));
        Assert.Equal($"{KeyOfA}00{End}", Convert.ToHexString(Packer.Pack(new Example(Count: 0))));
        Assert.Equal(new Example(), Packer.Unpack<Example>(Convert.FromHexString(End)));
    }

    [Theory]
    [InlineData(long.MinValue, double.NaN, null)]
    [InlineData(long.MaxValue, double.NegativeInfinity, "")]
    [InlineData(0, double.Epsilon, "VOUT ≥ 23 V")]
    public void Extreme_values_come_back(long count, double volts, string? name)
    {
        var example = new Example(count, volts, name);

        Assert.Equal(example, Packer.FromStored<Example>(Packer.ToStored(example)));
    }

    [Fact]
    public void Any_changed_bit_and_any_cut_of_the_stored_form_is_refused()
    {
        var stored = Packer.ToStored(new Example(Count: 300, Volts: 23.4, Name: "unit"));

        for (var bit = 8; bit < 8 * stored.Length; bit++)
        {
            byte[] damaged = [.. stored];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Throws<InvalidDataException>(() => Packer.FromStored<Example>(damaged));
        }

        for (var length = 5; length < stored.Length; length++)
        {
            Assert.Throws<InvalidDataException>(() => Packer.FromStored<Example>(stored.AsSpan(0, length)));
        }
    }

    [Theory]
    [InlineData("0200", "Example has nothing with the key 2.")]
    [InlineData($"{KeyOfFoobar}FFFFFFFF07", "It ends too soon.")]
    public void Bytes_that_are_no_such_record_are_refused(string hex, string reason)
    {
        var problem = Assert.Throws<InvalidDataException>(() => Packer.Unpack<Example>(Convert.FromHexString(hex)));

        Assert.Equal(reason, problem.Message);
    }

    [Fact]
    public void A_value_that_is_kept_packed_is_the_last_one_whatever_its_length()
    {
        var kept = default(PackedValue<Example>);
        int[] lengths = [0, 5, 5000, 4000, 1, 20];

        foreach (var length in lengths)
        {
            var example = new Example(Name: new string('x', length));
            kept.Overwrite(example);
            Assert.Equal(example, kept.Read());
        }

        kept.Overwrite(null);
        Assert.Null(kept.Read());
    }

    private sealed record Example(
        [property: JsonPropertyName("a")] long Count = 7,
        [property: JsonPropertyName("b")] double Volts = 0,
        [property: JsonPropertyName("foobar")] string? Name = null);
}
