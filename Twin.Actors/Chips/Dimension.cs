namespace Twin.Actors.Chips;

/// <summary>What a number measures, which decides how it is read and written.</summary>
internal enum Dimension
{
    /// <summary>A plain factor or count.</summary>
    Number,

    /// <summary>A share from 0 to 1, which people write in percent.</summary>
    Ratio,
    Volts,
    Amperes,
    Ohms,
    Farads,
    Henries,
    Hertz,
    Seconds,
    Watts,
    Siemens,
    Celsius,
    CelsiusPerWatt,
    VoltsPerCelsius,
    VoltsPerSecond,
}
