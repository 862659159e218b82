namespace Twin.Actors.Studies.Scenarios;

/// <summary>A run exceeded one of its limits. The message is for the user.</summary>
internal sealed class ScenarioLimitException(string message) : Exception(message);
