using System.CommandLine;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Run;

/// <summary>What a command line asks of <c>twin run</c>.</summary>
internal sealed record RunRequest(string[] Paths, OutputFormat Format)
{
    public const ulong DefaultSeed = 1;

    public Limit? Corner { get; init; }

    public int Samples { get; init; }

    /// <summary>Given whenever the unit is drawn.</summary>
    public ulong? Seed { get; init; }

    public string? Waveform { get; init; }

    public long? SampleEveryNs { get; init; }

    public string? JUnit { get; init; }

    public bool Messages { get; init; }

    public bool Quiet { get; init; }
}

/// <summary>The flags of <c>twin run</c>, and which of them go together.</summary>
internal sealed class RunFlags
{
    private readonly Argument<string[]> paths = new("SCENARIO")
    {
        Description = "Scenario files, or folders of them",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);
    private readonly Option<string> waveform =
        Valued("--waveform", "FILE", "Write the waveforms as .csv, .vcd or an .html timing chart");
    private readonly Option<string> sample = Valued("--sample", "TIME", "The time between waveform samples, such as 100us");
    private readonly Option<Limit> corner =
        Terminal.Choice("--corner", "Put every constant at one limit", Limit.Typ, Limit.Min, Limit.Max);
    private readonly Option<string> samples = Valued("--samples", "N", "Run N units drawn within the datasheet's limits");
    private readonly Option<string> seed = Valued("--seed", "S", "The seed of the draws; without --samples, run that one unit");
    private readonly Option<string> junit = Valued("--junit", "FILE", "Also write the results as JUnit XML");
    private readonly Option<bool> messages = new("--messages") { Description = "Show what the chip's blocks say to each other" };
    private readonly Option<bool> quiet = new("--quiet", "-q") { Description = "Show only verdicts and failed expectations" };

    public RunFlags(Command command)
    {
        command.Add(paths);
        foreach (var option in (Option[])[format, waveform, sample, corner, samples, seed, junit, messages, quiet])
        {
            command.Add(option);
        }
    }

    public RunRequest Read(ParseResult parsed)
    {
        DocumentNode? Given(Option<string> option) =>
            parsed.GetValue(option) is { } text ? new Scalar(new SourcePosition(null, 0, key: option.Name), text) : null;

        var request = new RunRequest(parsed.GetRequiredValue(paths), parsed.GetValue(format))
        {
            Corner = parsed.GetResult(corner) is { Implicit: false } ? parsed.GetValue(corner) : null,
            Samples = Given(samples)?.Whole(1, Sweep.MaxSamples) ?? 1,
            Seed = Given(seed)?.Seed() ?? (Given(samples) is null ? null : RunRequest.DefaultSeed),
            Waveform = parsed.GetValue(waveform),
            SampleEveryNs = Given(sample)?.Nanoseconds(QuantityRange.Span),
            JUnit = parsed.GetValue(junit),
            Messages = parsed.GetValue(messages),
            Quiet = parsed.GetValue(quiet),
        };
        var clash = request switch
        {
            { Corner: not (null or Limit.Typ), Seed: not null } =>
                "--corner fixes every constant, so none is left for --samples or --seed to draw",
            { Samples: > 1 } and ({ Waveform: not null } or { Messages: true }) =>
                "--waveform and --messages follow one unit; leave out --samples and pick the unit with --seed",
            { SampleEveryNs: not null, Waveform: null } =>
                "--sample is the time between the samples of --waveform; for many units use --samples",
            _ when request.Paths.FirstOrDefault(path => path.StartsWith("--", StringComparison.Ordinal)) is { } flag =>
                $"unknown option {Spelling.Quote(flag)}; "
                + Spelling.Hint(flag, parsed.CommandResult.Command.Options.Select(one => one.Name)),
            _ => null,
        };
        return clash is null ? request : throw new InputException(clash);
    }

    private static Option<string> Valued(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };
}
