namespace Twin.Actors.Parsing;

/// <summary>Something that the user gave is wrong. The message names the place and the cause, and is shown as it is.</summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
