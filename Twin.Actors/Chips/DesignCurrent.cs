namespace Twin.Actors.Chips;

/// <summary>The current at which a board's vf is given: what a typical chip sets with no fault and no analog dimming.</summary>
internal static class DesignCurrent
{
    public static double GetAmperes(BoardModel model, int channel) =>
        GetAmperes(model.Chip, model.GetPartValue(model.Chip.Drivers.SetBy, channel) ?? 1);

    /// <summary>The highest of the fitted strings' currents, which differ only where each has its own r_cl.</summary>
    public static double GetHighestAmperes(Board board, Chip chip)
    {
        var settingOhms = board.Parts[chip.Drivers.SetBy];
        if (chip.Drivers.SetBy == Part.RCl && !board.RClByChannel.IsEmpty)
        {
            settingOhms = board.RClByChannel.Take(board.Leds.Strings).Min();
        }

        return GetAmperes(chip, settingOhms);
    }

    private static double GetAmperes(Chip chip, double settingOhms) =>
        chip.LedAmperes(settingOhms, chip.Drivers.Dimming?.Default.Typ, Variation.Typical);
}
