using System.CommandLine;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>The flags of <c>twin run</c>, and which of them go together.</summary>
internal sealed class RunFlags
{
    private readonly Argument<string[]> pathsArgument = new("SCENARIO")
    {
        Description = "Scenario files, or folders of them",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);

    private readonly Option<string> waveformFlag =
        Flag.Text("--waveform", "FILE", "Write the waveforms as .csv, .vcd or an .html timing chart");

    private readonly Option<string> intervalFlag =
        Flag.Text("--sample", "TIME", "The time between waveform samples, such as 100us");

    private readonly Option<Limit> cornerFlag =
        Flag.Choice("--corner", "Put every constant at one limit", Limit.Typ, Limit.Min, Limit.Max);

    private readonly Option<string> samplesFlag = Flag.Text("--samples", "N", "Run N units drawn within the datasheet's limits");

    private readonly Option<string> seedFlag =
        Flag.Text("--seed", "S", "The seed of the draws; without --samples, run that one unit");

    private readonly Option<string> junitFlag = Flag.Text("--junit", "FILE", "Also write the results as JUnit XML");
    private readonly Option<bool> messagesFlag = Flag.Switch("--messages", "Show what the chip's blocks say to each other");
    private readonly Option<bool> quietFlag = new("--quiet", "-q") { Description = "Show only verdicts and failed expectations" };

    public void AddTo(Command command)
    {
        command.Add(pathsArgument);
        command.AddAll(
            formatFlag, waveformFlag, intervalFlag, cornerFlag, samplesFlag, seedFlag, junitFlag, messagesFlag, quietFlag);
    }

    public RunRequest Read(ParseResult parsed)
    {
        var isCornerGiven = parsed.GetResult(cornerFlag) is { Implicit: false };
        var request = new RunRequest(parsed.GetRequiredValue(pathsArgument), parsed.GetValue(formatFlag))
        {
            Corner = isCornerGiven ? parsed.GetValue(cornerFlag) : null,
            Samples = parsed.GetNode(samplesFlag)?.ReadWholeNumber(1, Sweep.MaxSamples) ?? 1,
            Seed = ReadSeed(parsed),
            WaveformPath = parsed.GetValue(waveformFlag),
            WaveformIntervalNs = parsed.GetNode(intervalFlag)?.ReadNanoseconds(QuantityRange.Duration),
            JUnitPath = parsed.GetValue(junitFlag),
            ShowsMessages = parsed.GetValue(messagesFlag),
            IsQuiet = parsed.GetValue(quietFlag),
        };
        RejectConflicts(request);
        RejectUnknownFlags(request, parsed.CommandResult.Command);
        return request;
    }

    private ulong? ReadSeed(ParseResult parsed)
    {
        if (parsed.GetNode(seedFlag) is { } seed)
        {
            return seed.ReadSeed();
        }

        var drawsSamples = parsed.GetValue(samplesFlag) is not null;
        return drawsSamples ? RunRequest.DefaultSeed : null;
    }

    private static void RejectConflicts(RunRequest request)
    {
        var isAtCorner = request.Corner is Limit.Min or Limit.Max;
        if (isAtCorner && request.Seed is not null)
        {
            throw new InputException("--corner fixes every constant, so none is left for --samples or --seed to draw");
        }

        var followsOneUnit = request.WaveformPath is not null || request.ShowsMessages;
        if (request.IsSweep && followsOneUnit)
        {
            throw new InputException(
                "--waveform and --messages follow one unit; leave out --samples and pick the unit with --seed");
        }

        if (request.WaveformIntervalNs is not null && request.WaveformPath is null)
        {
            throw new InputException("--sample is the time between the samples of --waveform; for many units use --samples");
        }
    }

    /// <summary>The command takes any number of paths, so the parser accepts a misspelt flag as one more of them.</summary>
    private static void RejectUnknownFlags(RunRequest request, Command command)
    {
        var unknown = request.Paths.FirstOrDefault(path => path.StartsWith("--", StringComparison.Ordinal));
        if (unknown is not null)
        {
            var hint = Spelling.Hint(unknown, command.Options.Select(option => option.Name));
            throw new InputException($"unknown option {Spelling.Quote(unknown)}; {hint}");
        }
    }
}
