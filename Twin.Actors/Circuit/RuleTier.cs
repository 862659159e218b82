namespace Twin.Actors.Circuit;

/// <summary>A chip's protections are decided in three tiers, each of which disarms those after it.</summary>
internal enum RuleTier
{
    /// <summary>UVLO, which works whenever EN is high.</summary>
    Reset,

    /// <summary>TSD, which works whenever the chip has power.</summary>
    ShutDown,

    /// <summary>All the others, which work only while the chip is starting or running.</summary>
    Running,
}
