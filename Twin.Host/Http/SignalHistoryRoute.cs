using System.Globalization;
using System.Net.Mime;
using System.Text;
using Microsoft.Net.Http.Headers;
using Twin.Actors.Fleets;
using Twin.Host.Formats.Payloads;
using Twin.Host.History;

namespace Twin.Host.Http;

/// <summary>The route that gives a unit's signals over time, as JSON or CSV.</summary>
internal static class SignalHistoryRoute
{
    private static readonly TimeSpan DefaultRange = TimeSpan.FromHours(1);

    private static readonly QuantityRange StepRange =
        QuantityRange.Duration with { Min = 0.001, Max = 3660 * TimeSpan.SecondsPerDay };

    private static readonly QueryParameter Signal = new("signal", "Such as vout or channels.3.vpin; repeat it for several");
    private static readonly QueryParameter From = new("from", "ISO 8601; by default an hour before the end");
    private static readonly QueryParameter To = new("to", "ISO 8601; by default now");
    private static readonly QueryParameter Step = new("step", "Such as 1min; by default one that gives at most 1,000 points");

    public static void MapSignalHistory(this RouteGroupBuilder unit) =>
        unit.MapGet("history", GetHistoryAsync)
            .WithName("getHistory")
            .WithSummary("What it measured over time, beside what its twin expected")
            .WithQueryParameters(Signal, From, To, Step)
            .Produces<UnitHistory>(additionalContentTypes: MediaTypeNames.Text.Csv, contentType: MediaTypeNames.Application.Json);

    private static async Task<IResult> GetHistoryAsync(
        string unit, HttpRequest request, IFleet fleet, HistoryReader reader, TimeProvider time, CancellationToken cancellation)
    {
        if (await fleet.GetDefinitionAsync(unit) is not { } definition)
        {
            return Problems.UnknownUnit(unit);
        }

        var query = ReadRange(request, time.GetUtcNow().UtcDateTime) with { Signals = ReadSignals(request, definition) };
        var history = await reader.ReadAsync(definition, query, cancellation);
        request.HttpContext.Response.Headers.Vary = HeaderNames.Accept;
        if (WantsCsv(request))
        {
            return TypedResults.Text(WriteCsv(history), MediaTypeNames.Text.Csv, Encoding.UTF8);
        }

        return TypedResults.Ok(history);
    }

    private static HistoryQuery ReadRange(HttpRequest request, DateTime now)
    {
        var to = ReadTime(To.ReadOne(request)) ?? now;
        var from = ReadTime(From.ReadOne(request)) ?? to - DefaultRange;
        if (from > to)
        {
            throw From.ToNode(text: null).Error($"{from:O} is after the end, {to:O}");
        }

        if (Step.ReadOne(request) is not { } givenStep)
        {
            return HistoryQuery.Between(from, to);
        }

        var step = TimeSpan.FromMicroseconds(Math.Round(givenStep.ReadQuantity(StepRange) * TimeSpan.MicrosecondsPerSecond));
        if ((to - from) / step > HistoryQuery.MaxSteps)
        {
            throw givenStep.Error($"the range has more than {HistoryQuery.MaxSteps:N0} such steps; give a longer one");
        }

        return new HistoryQuery(from, to, step);
    }

    private static DateTime? ReadTime(DocumentNode? node)
    {
        if (node is null)
        {
            return null;
        }

        // The + of a zone that was not escaped arrives as a blank: 2026-03-09T09:15:00 01:00.
        var text = node.ReadText().Trim();
        var withZoneSign = text.Contains('T', StringComparison.Ordinal) ? text.Replace(' ', '+') : text;
        var time = SampleTime.Parse(withZoneSign);
        if (time is null || time.Value.Year < 1900)
        {
            throw node.ExpectedError("a time like 2026-03-09T08:15:00Z");
        }

        return time;
    }

    /// <returns>Null for every signal.</returns>
    private static HashSet<string>? ReadSignals(HttpRequest request, UnitDefinition unit)
    {
        var known = HistoryReader.ListSignals(unit).ToList();
        var signals = new HashSet<string>();
        foreach (var node in Signal.ReadAll(request))
        {
            foreach (var name in node.ReadText().Split(',', StringSplitOptions.TrimEntries))
            {
                var signal = known.Find(candidate => Spelling.AreSame(candidate, name))
                    ?? throw node.Error($"{Spelling.Quote(name)} is not a signal of {unit.Id}; {Spelling.Hint(name, known)}");
                signals.Add(signal);
            }
        }

        return signals.Count > 0 ? signals : null;
    }

    private static bool WantsCsv(HttpRequest request)
    {
        var preferred = request.GetTypedHeaders().Accept.OrderByDescending(type => type.Quality ?? 1).FirstOrDefault();
        return preferred?.MediaType.Equals(MediaTypeNames.Text.Csv, StringComparison.OrdinalIgnoreCase) == true;
    }

    /// <summary>One row for each point. No cell holds a user's text, so none needs quoting.</summary>
    private static string WriteCsv(UnitHistory history)
    {
        var csv = new StringBuilder("time,signal,min,mean,max,expected,low,high\r\n");
        foreach (var (signal, points) in history.Signals)
        {
            foreach (var point in points)
            {
                csv.Append(CultureInfo.InvariantCulture, $"{point.Time:yyyy-MM-ddTHH:mm:ss.FFFFFF}Z,{signal},");
                csv.Append(CultureInfo.InvariantCulture, $"{point.Min},{point.Mean},{point.Max},");
                csv.Append(CultureInfo.InvariantCulture, $"{point.Expected},{point.Low},{point.High}\r\n");
            }
        }

        return csv.ToString();
    }
}
