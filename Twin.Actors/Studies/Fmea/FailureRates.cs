using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>
/// How often each fault happens, in FIT (failures in 10^9 hours). A part's base rate is from MIL-HDBK-217F (ground mobile), and
/// its shares of opens, shorts and drifts are from MIL-HDBK-338B, table 7.8-1. Which kind of part each one is, is assumed.
/// </summary>
internal static class FailureRates
{
    private const int FitDecimals = 4;

    private static readonly HandbookPart FilmResistor = new(Fit: 11, OpenShare: 0.59, ShortShare: 0.05);
    private static readonly HandbookPart CeramicCapacitor = new(Fit: 13, OpenShare: 0.22, ShortShare: 0.49);
    private static readonly HandbookPart Coil = new(Fit: 23, OpenShare: 0.42, ShortShare: 0.42);
    private static readonly HandbookPart Rectifier = new(Fit: 39, OpenShare: 0.29, ShortShare: 0.51);
    private static readonly HandbookPart Fet = new(Fit: 160, OpenShare: 0.05, ShortShare: 0.51);
    private static readonly HandbookPart Led = new(Fit: 3.5, OpenShare: 0.7, ShortShare: 0.3);

    /// <summary>Null where the handbooks give no rate: a short in the wiring, several LEDs at once, an LED's drift.</summary>
    public static double? FindFit(BoardModel model, Fault fault)
    {
        var ledsInString = model.Board.Leds.Series;
        double? fit = fault switch
        {
            { Kind: FaultKind.LedOpen } => ledsInString * Led.Fit * Led.OpenShare,
            { Kind: FaultKind.LedShort, Leds: 1 } => ledsInString * Led.Fit * Led.ShortShare,
            { Part: { } part } => FindPartFit(Classify(part), fault.Kind),
            _ => null,
        };
        return fit is null ? null : Math.Round(fit.Value, FitDecimals);
    }

    /// <summary>What is neither an open nor a short is shared evenly among the drifts that are tried.</summary>
    private static double FindPartFit(HandbookPart part, FaultKind kind) => kind switch
    {
        FaultKind.PartOpen => part.Fit * part.OpenShare,
        FaultKind.PartShort => part.Fit * part.ShortShare,
        _ => part.Fit * (1 - part.OpenShare - part.ShortShare) / SingleDrifts.PartFactors.Length,
    };

    private static HandbookPart Classify(Part part) => part switch
    {
        Part.DiodeOut or Part.DiodeFreewheel => Rectifier,
        Part.FetLow or Part.FetHigh => Fet,
        Part.L => Coil,
        _ => part.GetDimension() == Dimension.Farads ? CeramicCapacitor : FilmResistor,
    };

    /// <summary>One kind of part in the handbooks.</summary>
    private sealed record HandbookPart(double Fit, double OpenShare, double ShortShare);
}
