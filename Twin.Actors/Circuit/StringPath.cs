namespace Twin.Actors.Circuit;

/// <summary>The path that current can take through an LED string.</summary>
internal enum StringPath
{
    /// <summary>LEDEN has turned the channel off: no current, and no part in the feedback.</summary>
    Unused,

    /// <summary>Through the LEDs and the sink, as designed.</summary>
    Whole,

    /// <summary>The string is broken or not fitted, so it carries nothing.</summary>
    Open,

    /// <summary>The pin is shorted to ground, so the string conducts whatever the sink and PWM do.</summary>
    Grounded,

    /// <summary>Open, with its pin shorted to ground.</summary>
    OpenAndGrounded,
}
