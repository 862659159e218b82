namespace Twin.Contracts;

/// <summary>All that is known of a kind of fault outside the circuit. <see cref="FaultKinds"/> has one for each kind.</summary>
internal sealed record FaultDeclaration(FaultKind Kind, FaultSite Site, FaultSize Size)
{
    /// <summary>The fault in words, without its channel: <c>2 LEDs shorted</c>.</summary>
    public required Func<Fault, string> Describe { get; init; }

    /// <summary>The text of the dashboard's button that injects it: <c>Short 2 LEDs</c>.</summary>
    public required Func<Fault, string> ButtonText { get; init; }

    /// <summary>What a technician measures to confirm it, when telemetry cannot.</summary>
    public required Func<Fault, string> BenchCheck { get; init; }

    /// <summary>A drift has a size that can be any number, so it cannot be tried case by case.</summary>
    public bool IsDrift => Size is FaultSize.Volts or FaultSize.Value;

    /// <summary>Whether a fault of this kind may have the key. A part's fault takes <c>channel</c> for <c>r_cl</c>.</summary>
    public bool Takes(string key) => key switch
    {
        "channel" => Site != FaultSite.Board,
        "part" => Site == FaultSite.Part,
        "leds" => Size == FaultSize.Leds,
        "volts" => Size == FaultSize.Volts,
        "value" => Size == FaultSize.Value,
        _ => false,
    };
}

/// <summary>Where a fault is, and so which field of <see cref="Fault"/> names the place.</summary>
internal enum FaultSite
{
    /// <summary>There is only one such place on a board.</summary>
    Board,

    /// <summary>On the string of <see cref="Fault.Channel"/>.</summary>
    Channel,

    /// <summary>In <see cref="Fault.Part"/>.</summary>
    Part,
}

/// <summary>Which field of <see cref="Fault"/> says how large it is.</summary>
internal enum FaultSize
{
    None,
    Leds,
    Volts,
    Value,
}
