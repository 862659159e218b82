using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Formats.Scenarios;
using Twin.Host.Formats.Waveforms;
using Twin.Host.Parsing;

namespace Twin.Host.Cli.Run;

/// <summary>One scenario, read and ready to run.</summary>
internal sealed record RunJob(string Source, Scenario Scenario, WaveformPlan? Waveform = null)
{
    public static List<RunJob> Plan(RunRequest request)
    {
        var jobs = request.Paths.SelectMany(Expand)
            .Select(path => new RunJob(path, Varied(ScenarioFile.Load(path), request))).ToList();
        if (request.JUnit is { } junit)
        {
            OutputFile.Prepare(junit, "--junit");
        }

        if (request.Waveform is not { } file)
        {
            return jobs;
        }

        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        return jobs.ConvertAll(job => job with
        {
            Waveform = WaveformPlan.For(jobs.Count == 1 ? file : FileFor(job, file, taken), request.SampleEveryNs, job.Scenario),
        });
    }

    private static Scenario Varied(Scenario scenario, RunRequest request) =>
        request.Seed is { } seed ? scenario.With(Variation.Drawn(seed))
        : request.Corner is { } corner ? scenario.With(Variation.At(corner))
        : scenario;

    /// <summary>A folder stands for its files. So does a pattern, which not every shell expands.</summary>
    private static string[] Expand(string path)
    {
        var (folder, pattern) = Directory.Exists(path) ? (path, "*") : (Path.GetDirectoryName(path), Path.GetFileName(path));
        if (File.Exists(path) || !pattern.AsSpan().ContainsAny('*', '?') || !Directory.Exists(folder is "" ? "." : folder))
        {
            return [path];
        }

        string[] found =
        [
            .. Directory.EnumerateFiles(folder is null or "" ? "." : folder, pattern)
                .Where(file => Path.GetExtension(file).ToUpperInvariant() is ".YAML" or ".YML" or ".JSON")
                .Order(StringComparer.Ordinal),
        ];
        return found.Length > 0 ? found : throw new InputException($"{path}: there is no .yaml, .yml or .json file here");
    }

    /// <summary>With several scenarios, <c>out.csv</c> becomes <c>out-NAME.csv</c> for each.</summary>
    private static string FileFor(RunJob job, string file, HashSet<string> taken)
    {
        var stem = $"{Path.ChangeExtension(file, null)}-{Path.GetFileNameWithoutExtension(job.Source)}";
        return Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? stem : $"{stem}-{number}").First(taken.Add)
            + Path.GetExtension(file);
    }
}
