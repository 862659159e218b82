using System.ComponentModel;
using System.Text.Json;
using Twin.Host.Formats.Fleets;

namespace Twin.Host.Http;

/// <summary>Only describes the request body in OpenAPI. <see cref="FleetFile.ReadUnit"/> does the parsing.</summary>
internal sealed record UnitBody(
    [property: Description("A built-in name, or a board as in /schemas/board.schema.json")] JsonElement Board,
    ImmutableSortedDictionary<string, string>? Labels = null,
    InputChange? Inputs = null,
    UnitSource Source = UnitSource.Simulated,
    UnitClock Clock = UnitClock.Wall,
    [property: Description("none or datasheet")] string? Variation = null,
    ulong? Seed = null,
    Fault[]? Faults = null,
    double? FaultsPerHour = null,
    [property: Description("How many seconds a real unit may be silent")] double? OfflineAfter = null);
