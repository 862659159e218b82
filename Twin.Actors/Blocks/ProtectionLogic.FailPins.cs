using Twin.Actors.Chips;

namespace Twin.Actors.Blocks;

/// <summary>The FAIL pins (BD81A74, Figure 9), and the <c>fail</c> events of a chip that has none.</summary>
internal sealed partial class ProtectionLogic
{
    private ImmutableArray<FailChanged> assertedPins = before.AssertedPins;

    private void UpdateFailPins(bool isPowered)
    {
        UpdateFailPin(FailPin.Fail1, isPowered);
        UpdateFailPin(FailPin.Fail2, isPowered);
    }

    private void UpdateFailPin(FailPin pin, bool isPowered)
    {
        var cause = FindWatchThatFlags(pin);
        var assertion = FindAssertion(pin);
        if (assertion is null)
        {
            if (cause is not null && wiring.Chip.FailPins.ContainsKey(pin))
            {
                AssertPin(pin, cause);
            }

            return;
        }

        if (cause is not null)
        {
            return;
        }

        // A held pin outlasts its cause, until EN or UVLO resets the chip.
        var isHeld = isPowered && wiring.Chip.FailPins[pin] == FailLogic.Held;
        if (!isHeld)
        {
            assertedPins = assertedPins.Remove(assertion);
            Raise(assertion with { Asserted = false }, conditions.Traceparent);
        }
    }

    private void AssertPin(FailPin pin, ProtectionWatch cause)
    {
        var assertion = new FailChanged(pin, Asserted: true, cause.Protection, AffectedChannel(cause));
        assertedPins = assertedPins.Add(assertion);
        Raise(assertion, cause.Traceparent);
    }

    /// <summary>A protection that latches flags its pin once it has latched. Any other does so while it is active.</summary>
    private ProtectionWatch? FindWatchThatFlags(FailPin pin)
    {
        foreach (var watch in watches)
        {
            var rule = GetRule(watch);
            var flaggingPhase = rule.Latches ? WatchPhase.Latched : WatchPhase.Active;
            if (rule.Flags == pin && watch.Phase == flaggingPhase)
            {
                return watch;
            }
        }

        return null;
    }

    private FailChanged? FindAssertion(FailPin pin)
    {
        foreach (var assertion in assertedPins)
        {
            if (assertion.Pin == pin)
            {
                return assertion;
            }
        }

        return null;
    }

    /// <summary>A chip without FAIL pins still gets a <c>fail</c> event, with no pin, when a latch is set or cleared.</summary>
    private void RaiseFailIfPinless(ProtectionWatch latch, bool asserted, string? traceparent)
    {
        if (wiring.Chip.FailPins.IsEmpty)
        {
            Raise(new FailChanged(Pin: null, asserted, latch.Protection, AffectedChannel(latch)), traceparent);
        }
    }

    /// <summary>The channel that a latch or a FAIL event names: none, if the protection latches the whole chip.</summary>
    private int? AffectedChannel(ProtectionWatch watch) =>
        GetRule(watch).Then == ProtectionOutcome.LatchAll ? null : watch.ChannelOrNull();
}
